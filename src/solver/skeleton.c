#include "solver/skeleton.h"

#include <string.h>

#include "spectral/affine.h"
#include "spectral/legendre.h"

/* Weights are of order 1 at most, so smaller ones are lost in rounding anyway. */
static const double NEGLIGIBLE = 1e-18;

typedef struct {
    onda_term *terms;
    size_t count, capacity;
} term_list;

typedef struct {
    onda_skeleton *skeleton;
    term_list rows;
    term_list resolved;     /* each vertex's value in free unknowns */
    size_t *first_resolved; /* by vertex */
    int32_t *resolved_size; /* 0 until it is resolved */
    int32_t *pending;       /* the stack of resolve_vertex */
    onda_context *ctx;
} builder;

static onda_status append(term_list *list, int32_t unknown, double weight, onda_context *ctx)
{
    if (fabs(weight) < NEGLIGIBLE) return ONDA_OK;
    if (list->count == list->capacity)
        ONDA_TRY(ONDA_RESERVE(list->terms, list->capacity, list->count + 1, ctx));
    list->terms[list->count++] = (onda_term){unknown, weight};
    return ONDA_OK;
}

/* Adds weight times a resolved vertex to the terms from `start` on, merging equal unknowns. */
static onda_status add_resolved(builder *b, size_t start, int32_t vertex, double weight)
{
    const size_t end = b->resolved.count;
    for (int32_t i = 0; i < b->resolved_size[vertex]; i++) {
        const onda_term term = b->resolved.terms[b->first_resolved[vertex] + (size_t)i];
        size_t same = start;
        while (same < end && b->resolved.terms[same].unknown != term.unknown) same++;
        if (same < end)
            b->resolved.terms[same].weight += weight * term.weight;
        else
            ONDA_TRY(append(&b->resolved, term.unknown, weight * term.weight, b->ctx));
    }
    return ONDA_OK;
}

/* A hanging vertex takes its host's polynomial there. The host's ends are resolved already. */
static onda_status resolve_from_host(builder *b, int32_t vertex)
{
    const onda_mesh *mesh = b->skeleton->mesh;
    const int32_t host = mesh->vertices[vertex].host;
    const size_t start = b->resolved.count;
    if (host < 0) {
        ONDA_TRY(append(&b->resolved, vertex, 1, b->ctx));
    } else {
        const int32_t degree = onda_edge_degree(b->skeleton, host);
        double value[ONDA_MAX_MODES];
        onda_basis(degree, mesh->vertices[vertex].t, value, NULL);
        for (int32_t k = 0; k < 2; k++)
            ONDA_TRY(add_resolved(b, start, mesh->edges[host].vertex[k], value[k]));
        for (int32_t k = 2; k <= degree; k++)
            ONDA_TRY(append(&b->resolved, onda_edge_unknown(b->skeleton, host, k),
                            onda_edge_sign(mesh, host, k) * value[k], b->ctx));
    }
    b->first_resolved[vertex] = start;
    b->resolved_size[vertex] = (int32_t)(b->resolved.count - start);
    return ONDA_OK;
}

static onda_status resolve_vertex(builder *b, int32_t vertex)
{
    const onda_mesh *mesh = b->skeleton->mesh;
    int32_t depth = 0;
    if (b->resolved_size[vertex] == 0) b->pending[depth++] = vertex;
    while (depth > 0) {
        const int32_t top = b->pending[depth - 1], host = mesh->vertices[top].host;
        int32_t needed = -1;
        for (int32_t k = 0; k < 2 && host >= 0; k++)
            if (b->resolved_size[mesh->edges[host].vertex[k]] == 0) needed = mesh->edges[host].vertex[k];
        if (needed < 0) {
            ONDA_TRY(resolve_from_host(b, top));
            depth--;
        } else if (depth < mesh->vertex_count) {
            b->pending[depth++] = needed;
        } else {
            return onda_fail(b->ctx, ONDA_EMESH,
                             "hanging vertices near (%g, %g) depend on each other in a cycle",
                             mesh->vertices[top].at.x, mesh->vertices[top].at.y);
        }
    }
    return ONDA_OK;
}

static onda_status add_vertex_row(builder *b, int32_t vertex)
{
    ONDA_TRY(resolve_vertex(b, vertex));
    for (int32_t i = 0; i < b->resolved_size[vertex]; i++) {
        const onda_term term = b->resolved.terms[b->first_resolved[vertex] + (size_t)i];
        ONDA_TRY(append(&b->rows, term.unknown, term.weight, b->ctx));
    }
    return ONDA_OK;
}

/* The rows of modes 2..degree of a side whose parameter runs from t0 to t1 on the edge. */
static onda_status add_side_rows(builder *b, int32_t edge, double t0, double t1, int32_t degree,
                                 size_t *first_term)
{
    const int32_t edge_degree = onda_edge_degree(b->skeleton, edge);
    const bool is_whole = fabs(t1 - t0) == 2;
    double affine[ONDA_MAX_MODES * ONDA_MAX_MODES];
    if (!is_whole) onda_affine_basis(edge_degree, (t1 - t0) / 2, (t1 + t0) / 2, affine);
    for (int32_t j = 2; j <= degree; j++) {
        for (int32_t i = j; i <= (is_whole ? onda_min(j, edge_degree) : edge_degree); i++) {
            const double weight = !is_whole ? affine[i * (edge_degree + 1) + j] : t1 < t0 && j % 2 ? -1 : 1;
            ONDA_TRY(append(&b->rows, onda_edge_unknown(b->skeleton, edge, i),
                            onda_edge_sign(b->skeleton->mesh, edge, i) * weight, b->ctx));
        }
        first_term[j - 1] = b->rows.count;
    }
    return ONDA_OK;
}

static onda_status add_element_rows(builder *b, int32_t e)
{
    onda_skeleton *skeleton = b->skeleton;
    const onda_element *element = &skeleton->mesh->elements[e];
    const int32_t *degree = skeleton->placements[e].op->degree, symmetry = skeleton->placements[e].symmetry;
    size_t *first_term = skeleton->first_term + skeleton->first_row[e];
    int32_t vertex_at[4] = {0}, index[2];
    for (int32_t corner = 0; corner < 4; corner++) {
        onda_symmetry_mode(symmetry, corner % 2, corner / 2, index);
        vertex_at[index[0] + 2 * index[1]] = element->vertex[corner];
    }
    for (int32_t corner = 0; corner < 4; corner++) {
        ONDA_TRY(add_vertex_row(b, vertex_at[corner]));
        *++first_term = b->rows.count;
    }
    for (int32_t side = 0; side < 4; side++) {
        const int32_t along = onda_side_direction(side), across = 1 - along;
        const int32_t flipped_side = symmetry & (ONDA_FLIP_U << across) ? side ^ 1 : side;
        const onda_side own = element->side[symmetry & ONDA_SWAP ? flipped_side ^ 2 : flipped_side];
        const bool reversed = symmetry & (ONDA_FLIP_U << along);
        ONDA_TRY(add_side_rows(b, own.edge, reversed ? own.t1 : own.t0, reversed ? own.t0 : own.t1,
                               degree[along], first_term));
        first_term += degree[along] - 1;
    }
    for (int32_t unknown = skeleton->first_retained[e]; unknown < skeleton->first_retained[e + 1];
         unknown++) {
        ONDA_TRY(append(&b->rows, unknown, 1, b->ctx));
        *++first_term = b->rows.count;
    }
    return ONDA_OK;
}

static onda_status number_unknowns(onda_skeleton *s, const int32_t *edge_degree, const bool *edge_is_fixed)
{
    const onda_mesh *mesh = s->mesh;
    s->entity_count = mesh->vertex_count + mesh->edge_count;
    s->first = ONDA_TAKE(&s->arena, int32_t, s->entity_count + 1);
    s->is_fixed = ONDA_TAKE(&s->arena, bool, s->entity_count);
    s->first_retained = ONDA_TAKE(&s->arena, int32_t, mesh->element_count + 1);
    s->first_row = ONDA_TAKE(&s->arena, int32_t, mesh->element_count + 1);
    if (!s->first || !s->is_fixed || !s->first_retained || !s->first_row) return ONDA_EMEMORY;
    for (int32_t v = 0; v <= mesh->vertex_count; v++) s->first[v] = v;
    for (int32_t edge = 0, entity = mesh->vertex_count; edge < mesh->edge_count; edge++, entity++) {
        s->first[entity + 1] = s->first[entity] + edge_degree[edge] - 1;
        if (edge_is_fixed[edge])
            s->is_fixed[entity] = s->is_fixed[mesh->edges[edge].vertex[0]] =
                s->is_fixed[mesh->edges[edge].vertex[1]] = true;
    }
    s->first_retained[0] = s->first[s->entity_count];
    for (int32_t e = 0; e < mesh->element_count; e++) {
        const onda_operator *op = s->placements[e].op;
        s->first_retained[e + 1] = s->first_retained[e] + (op ? op->condensed.retained : 0);
        s->first_row[e + 1] = s->first_row[e] + (op ? op->condensed.schur.rows : 0);
    }
    s->unknown_count = s->first_retained[mesh->element_count];
    s->entity_of = ONDA_TAKE(&s->arena, int32_t, s->first[s->entity_count]);
    s->first_term = ONDA_TAKE(&s->arena, size_t, s->first_row[mesh->element_count] + 1);
    if (!s->entity_of || !s->first_term) return ONDA_EMEMORY;
    for (int32_t entity = 0; entity < s->entity_count; entity++)
        for (int32_t unknown = s->first[entity]; unknown < s->first[entity + 1]; unknown++)
            s->entity_of[unknown] = entity;
    return ONDA_OK;
}

onda_status onda_skeleton_init(onda_skeleton *skeleton, const onda_mesh *mesh,
                               const onda_placement *placements, const int32_t *edge_degree,
                               const bool *edge_is_fixed, onda_context *ctx)
{
    *skeleton = (onda_skeleton){.mesh = mesh, .placements = placements, .arena = {.ctx = ctx}};
    ONDA_TRY(number_unknowns(skeleton, edge_degree, edge_is_fixed));
    onda_arena scratch = {.ctx = ctx};
    builder b = {.skeleton = skeleton, .ctx = ctx};
    b.first_resolved = ONDA_TAKE(&scratch, size_t, mesh->vertex_count);
    b.resolved_size = ONDA_TAKE(&scratch, int32_t, mesh->vertex_count);
    b.pending = ONDA_TAKE(&scratch, int32_t, mesh->vertex_count);
    onda_status status = b.first_resolved && b.resolved_size && b.pending
                             ? ONDA_RESERVE(b.rows.terms, b.rows.capacity,
                                            2 * (size_t)skeleton->first_row[mesh->element_count], ctx)
                             : ONDA_EMEMORY;
    for (int32_t e = 0; e < mesh->element_count && status == ONDA_OK; e++)
        if (placements[e].op) status = add_element_rows(&b, e);
    skeleton->terms = b.rows.terms;
    onda_free(b.resolved.terms);
    onda_arena_release(&scratch);
    return status;
}

void onda_skeleton_clear(onda_skeleton *skeleton)
{
    onda_free(skeleton->terms);
    onda_arena_release(&skeleton->arena);
    *skeleton = (onda_skeleton){0};
}

bool onda_skeleton_touches(const onda_skeleton *skeleton, int32_t element, const bool *is_marked)
{
    for (size_t t = skeleton->first_term[skeleton->first_row[element]];
         t < skeleton->first_term[skeleton->first_row[element + 1]]; t++)
        if (is_marked[skeleton->terms[t].unknown]) return true;
    return false;
}

void onda_skeleton_gather(const onda_skeleton *skeleton, int32_t element, int32_t width, const double *global,
                          double *local)
{
    const size_t *first = skeleton->first_term + skeleton->first_row[element];
    for (int32_t i = 0; i < onda_element_rows(skeleton, element); i++)
        for (size_t t = first[i]; t < first[i + 1]; t++)
            onda_row_add(onda_row(local, width, i), skeleton->terms[t].weight,
                         onda_row(global, width, skeleton->terms[t].unknown), width);
}

void onda_skeleton_scatter(const onda_skeleton *skeleton, int32_t element, int32_t width, double factor,
                           const double *local, double *global)
{
    const size_t *first = skeleton->first_term + skeleton->first_row[element];
    for (int32_t i = 0; i < onda_element_rows(skeleton, element); i++)
        for (size_t t = first[i]; t < first[i + 1]; t++)
            onda_row_add(onda_row(global, width, skeleton->terms[t].unknown),
                         factor * skeleton->terms[t].weight, onda_row(local, width, i), width);
}

/* to += from T P: whole columns at a time. */
static void combine_columns(const onda_skeleton *skeleton, int32_t element, const int32_t *place,
                            const onda_matrix *from, onda_matrix *to)
{
    const size_t *first = skeleton->first_term + skeleton->first_row[element];
    for (int32_t j = 0; j < from->columns; j++)
        for (size_t t = first[j]; t < first[j + 1]; t++)
            if (place[t - first[0]] >= 0)
                onda_row_add(onda_matrix_at(to, 0, place[t - first[0]]), skeleton->terms[t].weight,
                             onda_matrix_at(from, 0, j), from->rows * from->parts);
}

onda_status onda_skeleton_project(const onda_skeleton *skeleton, int32_t element, const onda_matrix *s,
                                  const int32_t *place, onda_matrix *out, onda_context *ctx)
{
    onda_matrix half, transposed = {0};
    onda_status status = onda_matrix_init(&half, s->rows, out->rows, s->parts, ctx);
    if (status == ONDA_OK) status = onda_matrix_init(&transposed, out->rows, s->rows, s->parts, ctx);
    if (status == ONDA_OK) {
        combine_columns(skeleton, element, place, s, &half);
        onda_matrix_transpose(&half, &transposed);
        combine_columns(skeleton, element, place, &transposed, out);
    }
    onda_matrix_clear(&half);
    onda_matrix_clear(&transposed);
    return status;
}
