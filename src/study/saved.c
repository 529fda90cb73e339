#include "study/saved.h"

#include <string.h>

#include "geometry/plane.h"

static const char FIELD[] = "field", SURFACE[] = "surface", CURRENTS[] = "currents", PML[] = "pml";

enum { PML_LAYERS = 24 };
_Static_assert((int)ONDA_MAX_EXTERIOR_LAYERS == (int)PML_LAYERS, "a saved PML has 24 layers");

static void put_cauchy(onda_archive *a, const char *group, const onda_cauchy *cauchy)
{
    const int32_t n = cauchy->count;
    onda_archive_put(a, group, "points", ONDA_FINITE, n, 2, cauchy->at);
    onda_archive_put(a, group, "normals", ONDA_FINITE, n, 2, cauchy->normal);
    onda_archive_put(a, group, "value", ONDA_COMPLEXES, n, ONDA_VECTOR, cauchy->value);
    onda_archive_put(a, group, "flux", ONDA_COMPLEXES, n, ONDA_VECTOR, cauchy->flux);
    onda_archive_put(a, group, "alpha", ONDA_COMPLEXES, n, ONDA_VECTOR, cauchy->alpha);
    onda_archive_put(a, group, "absorbed", ONDA_FINITE, 1, ONDA_SCALAR, &cauchy->absorbed);
    onda_archive_put(a, group, "outflow", ONDA_FINITE, 1, ONDA_SCALAR, &cauchy->outflow);
}

static void put_edges(onda_archive *a, const onda_cauchy *cauchy)
{
    int32_t count = 1;
    while (cauchy->edge_start[count - 1] < cauchy->count) count++;
    onda_archive_put(a, SURFACE, "edge_start", ONDA_INTEGERS, count, ONDA_VECTOR, cauchy->edge_start);
}

static onda_status get_edges(onda_archive *a, onda_cauchy *out)
{
    int32_t count = ONDA_ANY_ROWS;
    const int32_t *start = onda_archive_get(a, SURFACE, "edge_start", ONDA_INTEGERS, &count, ONDA_VECTOR);
    if (!start || !(out->edge_start = ONDA_NEW(int32_t, count, a->arena.ctx))) return onda_archive_failure(a);
    memcpy(out->edge_start, start, (size_t)count * sizeof *start);
    bool is_sound = count > 0 && start[0] == 0 && start[count - 1] == out->count;
    for (int32_t i = 1; i < count && is_sound; i++)
        is_sound = start[i] > start[i - 1] && start[i] - start[i - 1] <= ONDA_MAX_POINTS;
    return is_sound ? ONDA_OK : onda_archive_refuse(a, SURFACE, "edge_start");
}

static onda_status get_cauchy(onda_archive *a, const char *group, onda_cauchy *out)
{
    int32_t n = ONDA_ANY_ROWS;
    const onda_point *at = onda_archive_get(a, group, "points", ONDA_FINITE, &n, 2);
    const onda_point *normal = onda_archive_get(a, group, "normals", ONDA_FINITE, &n, 2);
    const onda_complex *value = onda_archive_get(a, group, "value", ONDA_COMPLEXES, &n, ONDA_VECTOR);
    const onda_complex *flux = onda_archive_get(a, group, "flux", ONDA_COMPLEXES, &n, ONDA_VECTOR);
    const onda_complex *alpha = onda_archive_get(a, group, "alpha", ONDA_COMPLEXES, &n, ONDA_VECTOR);
    const double *absorbed = onda_archive_get(a, group, "absorbed", ONDA_FINITE, &(int32_t){1}, ONDA_SCALAR);
    const double *outflow = onda_archive_get(a, group, "outflow", ONDA_FINITE, &(int32_t){1}, ONDA_SCALAR);
    if (!outflow) return onda_archive_failure(a);
    ONDA_TRY(onda_cauchy_allocate(out, n, 1, a->arena.ctx));
    for (int32_t i = 0; i < n; i++) {
        out->at[i] = at[i];
        out->normal[i] = normal[i];
        out->value[i] = value[i];
        out->flux[i] = flux[i];
        out->alpha[i] = alpha[i];
    }
    out->absorbed = *absorbed;
    out->outflow = *outflow;
    return ONDA_OK;
}

onda_status onda_archive_put_solution(onda_archive *archive, const onda_solution *solution)
{
    const onda_mesh *mesh = solution->field->mesh;
    ONDA_TRY(onda_archive_put_piecewise(archive, solution->field));
    onda_archive_put(archive, "", "error_estimate", ONDA_REALS, 1, ONDA_SCALAR, &solution->error_estimate);
    onda_archive_put(archive, FIELD, "errors", ONDA_REALS, mesh->element_count, ONDA_VECTOR,
                     solution->element_error);
    if (solution->loss)
        onda_archive_put(archive, FIELD, "losses", ONDA_FINITE, mesh->region_count + 1, ONDA_VECTOR,
                         solution->loss);
    if (solution->cauchy.edge_start) {
        put_cauchy(archive, SURFACE, &solution->cauchy);
        put_edges(archive, &solution->cauchy);
    }
    if (solution->cauchy.currents) put_cauchy(archive, CURRENTS, solution->cauchy.currents);
    return onda_archive_status(archive);
}

/* A copy for onda_free, or NULL. */
static double *get_list(onda_archive *a, const char *name, onda_entry_type type, int32_t count)
{
    const double *list = onda_archive_get(a, FIELD, name, type, &count, ONDA_VECTOR);
    double *copy = list ? ONDA_NEW(double, count, a->arena.ctx) : NULL;
    return copy ? memcpy(copy, list, (size_t)count * sizeof *list) : NULL;
}

/* Sums over the points take time in proportion to their spread. The mesh's axes may be turned. */
static onda_status check_spread(onda_archive *a, const char *group, const onda_cauchy *cauchy,
                                const onda_mesh *mesh)
{
    for (int32_t i = 0; i < cauchy->count; i++)
        if (fabs(norm(cauchy->at[i]) - norm(box_center(mesh->bounds))) > box_size(mesh->bounds))
            return onda_archive_refuse(a, group, "points");
    return ONDA_OK;
}

onda_status onda_archive_get_solution(onda_archive *archive, onda_solution **out)
{
    onda_solution *solution = *out = ONDA_NEW(onda_solution, 1, archive->arena.ctx);
    if (!solution) return ONDA_EMEMORY;
    ONDA_TRY(onda_archive_get_piecewise(archive, &solution->field));
    const onda_mesh *mesh = solution->field->mesh;
    const double *estimate =
        onda_archive_get(archive, "", "error_estimate", ONDA_REALS, &(int32_t){1}, ONDA_SCALAR);
    solution->error_estimate = estimate ? *estimate : 0;
    solution->element_error = get_list(archive, "errors", ONDA_REALS, mesh->element_count);
    if (onda_archive_has(archive, FIELD, "losses"))
        solution->loss = get_list(archive, "losses", ONDA_FINITE, mesh->region_count + 1);
    if (!onda_archive_has(archive, "", SURFACE)) return onda_archive_status(archive);
    ONDA_TRY(get_cauchy(archive, SURFACE, &solution->cauchy));
    ONDA_TRY(get_edges(archive, &solution->cauchy));
    ONDA_TRY(check_spread(archive, SURFACE, &solution->cauchy, mesh));
    if (!onda_archive_has(archive, "", CURRENTS)) return onda_archive_status(archive);
    if (!(solution->cauchy.currents = ONDA_NEW(onda_cauchy, 1, archive->arena.ctx))) return ONDA_EMEMORY;
    ONDA_TRY(get_cauchy(archive, CURRENTS, solution->cauchy.currents));
    return check_spread(archive, CURRENTS, solution->cauchy.currents, mesh);
}

onda_status onda_archive_put_surroundings(onda_archive *archive, const onda_surroundings *surroundings)
{
    double *thickness = onda_archive_add(archive, PML, "thickness", ONDA_FINITE, ONDA_SIDES, ONDA_VECTOR);
    int32_t(*layers)[2] = onda_archive_add(archive, PML, "layers", ONDA_INTEGERS, ONDA_SIDES, 2);
    onda_complex(*stretch)[PML_LAYERS] =
        onda_archive_add(archive, PML, "stretch", ONDA_COMPLEXES, ONDA_SIDES, PML_LAYERS);
    for (int32_t side = 0; stretch && side < ONDA_SIDES; side++) {
        const onda_exterior *own = &surroundings->side[side];
        thickness[side] = own->thickness;
        layers[side][0] = own->layer_count;
        layers[side][1] = own->is_dirichlet;
        memcpy(stretch[side], own->stretch, (size_t)own->layer_count * sizeof *own->stretch);
    }
    return onda_archive_status(archive);
}

onda_status onda_archive_get_surroundings(onda_archive *archive, onda_box core, onda_surroundings *out)
{
    int32_t n = ONDA_SIDES;
    const double *thickness = onda_archive_get(archive, PML, "thickness", ONDA_FINITE, &n, ONDA_VECTOR);
    const int32_t(*layers)[2] = onda_archive_get(archive, PML, "layers", ONDA_INTEGERS, &n, 2);
    const onda_complex(*stretch)[PML_LAYERS] =
        onda_archive_get(archive, PML, "stretch", ONDA_COMPLEXES, &n, PML_LAYERS);
    *out = (onda_surroundings){.core = core};
    for (int32_t side = 0; stretch && side < ONDA_SIDES; side++) {
        if (layers[side][0] < (thickness[side] > 0) || layers[side][0] > PML_LAYERS || thickness[side] < 0)
            return onda_archive_refuse(archive, PML, "layers");
        out->side[side] = (onda_exterior){thickness[side], layers[side][0], .is_dirichlet = layers[side][1]};
        memcpy(out->side[side].stretch, stretch[side], sizeof *stretch);
    }
    return onda_archive_status(archive);
}

onda_status onda_archive_put_mode(onda_archive *archive, const onda_field *field)
{
    if (!field->polynomials || field->analytic.sample || field->own || field->continuation ||
        field->derivation.apply || field->is_endless)
        return onda_fail(archive->arena.ctx, ONDA_EINPUT,
                         "this field is more than its mesh holds, and cannot be saved");
    const onda_periods *periods = &field->periods;
    onda_archive_put(archive, FIELD, "core", ONDA_FINITE, 4, ONDA_VECTOR, &field->window);
    onda_archive_put(archive, FIELD, "angle", ONDA_FINITE, 1, ONDA_SCALAR, &field->angle);
    onda_archive_put(archive, FIELD, "faces", ONDA_FINITE, field->face_count, ONDA_VECTOR, field->face);
    onda_archive_put(archive, FIELD, "periods", ONDA_FINITE, periods->count, 2, periods->vector);
    onda_archive_put(archive, FIELD, "factors", ONDA_COMPLEXES, periods->count, ONDA_VECTOR, periods->factor);
    return onda_archive_put_piecewise(archive, field->polynomials);
}

onda_status onda_archive_get_mode(onda_archive *archive, onda_field *out)
{
    *out = (onda_field){0};
    int32_t faces = ONDA_ANY_ROWS, periods = ONDA_ANY_ROWS;
    const onda_box *core = onda_archive_get(archive, FIELD, "core", ONDA_FINITE, &(int32_t){4}, ONDA_VECTOR);
    const double *angle = onda_archive_get(archive, FIELD, "angle", ONDA_FINITE, &(int32_t){1}, ONDA_SCALAR);
    const double *face = onda_archive_get(archive, FIELD, "faces", ONDA_FINITE, &faces, ONDA_VECTOR);
    const onda_point *vector = onda_archive_get(archive, FIELD, "periods", ONDA_FINITE, &periods, 2);
    const onda_complex *factor =
        onda_archive_get(archive, FIELD, "factors", ONDA_COMPLEXES, &periods, ONDA_VECTOR);
    if (!factor) return onda_archive_failure(archive);
    onda_piecewise *u;
    ONDA_TRY(onda_archive_get_piecewise(archive, &u));
    onda_field view = {.mesh = u->mesh,
                       .polynomials = u,
                       .window = *core,
                       .angle = *angle,
                       .face_count = faces,
                       .face = face};
    bool is_sound =
        periods <= 2 && faces <= u->mesh->region_count && core->x0 < core->x1 && core->y0 < core->y1;
    for (int32_t i = 0; i < periods && is_sound; i++, view.periods.count++) {
        view.periods.vector[i] = vector[i];
        view.periods.factor[i] = factor[i];
        is_sound = norm(vector[i]) > 1e-9 * box_size(u->mesh->bounds);
    }
    *out = onda_field_retained(&view);
    onda_piecewise_release(u);
    return is_sound ? ONDA_OK : onda_archive_refuse(archive, FIELD, "core");
}
