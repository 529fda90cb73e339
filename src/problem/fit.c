#include "problem/fit.h"

static onda_status refuse(onda_context *ctx, const char *difference)
{
    return onda_fail(ctx, ONDA_EINPUT,
                     "'mesh' was made for other shapes (%s); make it with this problem's own mesh method",
                     difference);
}

/* Whether points just beside the arcs of a have the same labels in b. */
static bool has_arcs_of(const onda_arrangement *a, const onda_arrangement *b, bool domain_only)
{
    const double step = 100 * fmax(a->resolution, b->resolution);
    for (const onda_arc *arc = a->arcs; arc < a->arcs + a->arc_count; arc++)
        for (int32_t probe = 0; probe < 6; probe++) {
            onda_point velocity;
            const int32_t place = probe / 2;
            const onda_point on =
                onda_arc_at(arc, arc->t0 + (0.19 + 0.29 * place) * (arc->t1 - arc->t0), &velocity, NULL);
            const double turn = (probe % 2 ? step : -step) / hypot(velocity.x, velocity.y);
            const onda_point beside = {on.x - turn * velocity.y, on.y + turn * velocity.x};
            const int32_t own = onda_arrangement_label(a, beside), other = onda_arrangement_label(b, beside);
            if (domain_only ? (own == ONDA_OUTSIDE) != (other == ONDA_OUTSIDE) : own != other) return false;
        }
    return true;
}

/* Whether the films of a lie on the shapes that b has for their labels. */
static bool has_films_of(const onda_arrangement *a, const onda_arrangement *b, bool domain_only)
{
    const double step = 100 * fmax(a->resolution, b->resolution);
    for (const onda_arc *arc = a->arcs; arc < a->arcs + a->arc_count; arc++) {
        if (arc->film == 0) continue;
        const onda_shape *film = domain_only ? NULL : onda_arrangement_shapes(b)[arc->film];
        if (!film || !onda_shape_is_film(film)) return false;
        for (int32_t probe = 0; probe <= 5; probe++) {
            const onda_point on = onda_arc_at(arc, arc->t0 + probe * (arc->t1 - arc->t0) / 5, NULL, NULL);
            if (fabs(onda_shape_value(film, on)) > step) return false;
        }
    }
    return true;
}

onda_status onda_check_fit(const onda_mesh *mesh, const onda_shape *domain, int32_t region_count,
                           const onda_shape *const *regions, onda_context *ctx)
{
    if (region_count > 0 && mesh->region_count != region_count)
        return refuse(ctx, "it has another number of regions");
    onda_arrangement *wanted;
    ONDA_TRY(onda_arrangement_new(domain, region_count, regions, 0, NULL, &wanted, ctx));
    const onda_arrangement *own = onda_mesh_arrangement(mesh);
    const bool fits =
        has_arcs_of(wanted, own, region_count == 0) && has_arcs_of(own, wanted, region_count == 0) &&
        has_films_of(wanted, own, region_count == 0) && has_films_of(own, wanted, region_count == 0);
    onda_arrangement_release(wanted);
    return fits ? ONDA_OK : refuse(ctx, "its boundaries lie elsewhere");
}
