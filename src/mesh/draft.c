#include "mesh/draft.h"

#include <string.h>

#include "base/limits.h"
#include "mesh/plane.h"

void onda_draft_release(onda_draft *draft)
{
    onda_free(draft->vertices.at);
    onda_free(draft->elements.at);
    onda_pairs_release(&draft->midpoints);
}

onda_status onda_draft_resume(onda_draft *draft, const onda_mesh *mesh)
{
    const int32_t spare = 64 + mesh->element_count / 8;
    ONDA_TRY(
        ONDA_RESERVE(draft->elements.at, draft->elements.capacity, mesh->element_count + spare, draft->ctx));
    ONDA_TRY(
        ONDA_RESERVE(draft->vertices.at, draft->vertices.capacity, mesh->vertex_count + spare, draft->ctx));
    memcpy(draft->vertices.at, mesh->vertices, (size_t)mesh->vertex_count * sizeof *mesh->vertices);
    draft->vertices.count = mesh->vertex_count;
    for (int32_t v = 0; v < mesh->vertex_count; v++) {
        const int32_t a = mesh->store->between[v][0], b = mesh->store->between[v][1];
        if (mesh->vertices[v].host >= 0)
            ONDA_TRY(onda_pairs_set(&draft->midpoints, onda_min(a, b), onda_max(a, b), v, draft->ctx));
    }
    return ONDA_OK;
}

onda_status onda_draft_vertex(onda_draft *draft, onda_point at, int32_t *vertex)
{
    const onda_vertex added = {.at = at, .host = -1};
    *vertex = draft->vertices.count;
    return ONDA_APPEND(draft->vertices, added, draft->ctx);
}

onda_status onda_draft_midpoint(onda_draft *draft, int32_t a, int32_t b, onda_point at, int32_t *vertex)
{
    *vertex = onda_pairs_get(&draft->midpoints, onda_min(a, b), onda_max(a, b));
    if (*vertex >= 0) return ONDA_OK;
    ONDA_TRY(onda_draft_vertex(draft, at, vertex));
    return onda_pairs_set(&draft->midpoints, onda_min(a, b), onda_max(a, b), *vertex, draft->ctx);
}

onda_status onda_draft_element(onda_draft *draft, const onda_element *element)
{
    if (draft->elements.count >= ONDA_MAX_ELEMENTS)
        return onda_fail(draft->ctx, ONDA_ELIMIT, "the mesh would pass the limit of %d elements",
                         ONDA_MAX_ELEMENTS);
    if (draft->elements.count % 4096 == 4095) ONDA_TRY(onda_progress(draft->ctx, "meshing", -1));
    return ONDA_APPEND(draft->elements, *element, draft->ctx);
}

onda_patch onda_face_patch(const onda_draft *draft, const onda_face *face)
{
    onda_patch patch = {.corner_count = face->count};
    for (int32_t k = 0; k < face->count; k++) {
        patch.corner[k] = onda_draft_point(draft, face->vertex[k]);
        patch.side[k] = face->side[k];
    }
    return patch;
}

/* The vertices run counter-clockwise from the patch's corner 0. The element is measured later, on threads. */
static onda_status add_patch(onda_draft *draft, const onda_patch *patch, int32_t region,
                             const int32_t ring[4])
{
    onda_element element = {.patch = draft->atlas->patches.count,
                            .u0 = -1,
                            .u1 = 1,
                            .v0 = -1,
                            .v1 = 1,
                            .region = region,
                            .vertex = {ring[0], ring[1], ring[3], ring[2]}};
    ONDA_TRY(ONDA_APPEND(draft->atlas->patches, *patch, draft->ctx));
    return onda_draft_element(draft, &element);
}

static onda_status add_triangle(onda_draft *draft, const onda_face *face)
{
    onda_patch patch = onda_face_patch(draft, face);
    int32_t middle[3], center;
    for (int32_t k = 0; k < 3; k++) {
        const int32_t next = (k + 1) % 3;
        onda_point slope;
        const onda_point at =
            plus(halfway(patch.corner[k], patch.corner[next]), onda_course_offset(patch.side[k], 0, &slope));
        ONDA_TRY(onda_draft_midpoint(draft, face->vertex[k], face->vertex[next], at, &middle[k]));
    }
    const double one = 1;
    onda_frame frame;
    onda_patch_map(&patch, 1, &one, 1, &one, &frame);
    ONDA_TRY(onda_draft_vertex(draft, plus(patch.corner[0], frame.at), &center));
    for (int32_t k = 0; k < 3; k++, patch = onda_patch_turned(&patch)) {
        const int32_t ring[4] = {face->vertex[k], middle[k], center, middle[(k + 2) % 3]};
        ONDA_TRY(add_patch(draft, &patch, face->region, ring));
    }
    return ONDA_OK;
}

onda_status onda_draft_face(onda_draft *draft, const onda_face *face)
{
    if (face->count == 3) return add_triangle(draft, face);
    onda_patch patch = onda_face_patch(draft, face);
    int32_t turns = 0; /* that give a rectangle its u along +x */
    const onda_point first = minus(patch.corner[1], patch.corner[0]),
                     second = minus(patch.corner[2], patch.corner[1]);
    const bool may_be_upright = (first.x == 0 && second.y == 0) || (first.y == 0 && second.x == 0);
    for (; may_be_upright && turns < 4 && !onda_patch_is_rectangle(&patch); turns++)
        patch = onda_patch_turned(&patch);
    int32_t ring[4];
    for (int32_t k = 0; k < 4; k++) ring[k] = face->vertex[(k + turns) % 4];
    return add_patch(draft, &patch, face->region, ring);
}
