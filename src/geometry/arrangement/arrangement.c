#include "geometry/arrangement/arrangement.h"

#include "base/memory.h"
#include "geometry/arrangement/boundary.h"
#include "geometry/arrangement/overlay.h"

typedef struct onda_arrangement_store {
    onda_shape **shapes; /* retained, since the layers and the chart borrow from them */
    int32_t shape_count;
    onda_layers layers;
    onda_chart chart;
    double *areas; /* by label */
} store;

static onda_status list_arcs(onda_arrangement *arrangement, onda_context *ctx)
{
    const onda_chart *chart = &arrangement->store->chart;
    arrangement->arcs = ONDA_NEW(onda_arc, chart->border_count, ctx);
    if (!arrangement->arcs) return ONDA_EMEMORY;
    arrangement->arc_count = chart->border_count;
    arrangement->node_count = chart->node_count;
    arrangement->nodes = chart->nodes;
    arrangement->resolution = 2 * chart->resolution;
    arrangement->bounds = EMPTY_BOX;
    for (int32_t i = 0; i < chart->border_count; i++) {
        const onda_border *border = &chart->borders[i];
        const onda_piece *piece = &border->piece;
        const onda_arc_kind kind = piece->curve.kind == ONDA_CURVE_LINE     ? ONDA_ARC_STRAIGHT
                                   : piece->curve.kind == ONDA_CURVE_CIRCLE ? ONDA_ARC_CIRCULAR
                                                                            : ONDA_ARC_GENERAL;
        onda_arc *arc = &arrangement->arcs[i];
        *arc = (onda_arc){&piece->curve,
                          kind,
                          piece->t0,
                          piece->t1,
                          {border->node[0], border->node[1]},
                          border->left,
                          border->right,
                          onda_piece_box(piece),
                          border->film};
        if (arc->left == ONDA_OUTSIDE || arc->right == ONDA_OUTSIDE)
            arrangement->bounds = box_union(arrangement->bounds, arc->bounds);
    }
    return ONDA_OK;
}

static onda_status arrange(onda_arrangement *arrangement, const onda_shape *domain, int32_t region_count,
                           const onda_shape *const *regions, int32_t pin_count, const onda_point *pins,
                           onda_context *ctx)
{
    for (int32_t i = 0; i < pin_count; i++)
        if (!is_finite_point(pins[i])) return onda_fail(ctx, ONDA_EINPUT, "corner %d is not finite", i + 1);
    if (domain->is_path)
        return onda_fail(ctx, ONDA_EINPUT, "a path has no inside, and this needs a shape that has one");
    onda_box box = domain->box;
    if (box_is_unbounded(box)) ONDA_TRY(onda_shape_bounds(domain, &box, ctx));
    if (box_is_unbounded(box))
        return onda_fail(ctx, ONDA_EINPUT, "the domain is unbounded; intersect it with a bounded shape");
    store *s = arrangement->store = ONDA_NEW(store, 1, ctx);
    if (!s) return ONDA_EMEMORY;
    s->shapes = ONDA_NEW(onda_shape *, region_count + 1, ctx);
    if (!s->shapes) return ONDA_EMEMORY;
    s->shape_count = region_count + 1;
    for (int32_t i = 0; i <= region_count; i++) s->shapes[i] = onda_shape_retain(i ? regions[i - 1] : domain);
    ONDA_TRY(onda_layers_build(&s->layers, domain, region_count, regions, ctx));
    ONDA_TRY(onda_overlay(&s->chart, &s->layers, box, pin_count, pins, &arrangement->slivers, ctx));
    if (s->chart.border_count == 0 && arrangement->slivers.list.count > 0)
        return onda_refuse_sliver("the domain is empty, or it", arrangement->slivers.list.at->at,
                                  arrangement->slivers.safe_thickness, ctx);
    if (s->chart.border_count == 0) return onda_fail(ctx, ONDA_EINPUT, "the domain is empty");
    s->areas = ONDA_NEW(double, s->shape_count, ctx);
    if (!s->areas) return ONDA_EMEMORY;
    ONDA_TRY(onda_chart_areas(&s->chart, s->shape_count, s->areas, ctx));
    return list_arcs(arrangement, ctx);
}

onda_status onda_arrangement_new(const onda_shape *domain, int32_t region_count,
                                 const onda_shape *const *regions, int32_t pin_count, const onda_point *pins,
                                 onda_arrangement **out, onda_context *ctx)
{
    *out = ONDA_NEW(onda_arrangement, 1, ctx);
    if (!*out) return ONDA_EMEMORY;
    const onda_status status = arrange(*out, domain, region_count, regions, pin_count, pins, ctx);
    if (status != ONDA_OK) {
        onda_arrangement_release(*out);
        *out = NULL;
    }
    return status;
}

void onda_arrangement_release(onda_arrangement *arrangement)
{
    if (!arrangement) return;
    store *s = arrangement->store;
    if (s) {
        onda_chart_release(&s->chart);
        onda_layers_release(&s->layers);
        for (int32_t i = 0; i < s->shape_count; i++) onda_shape_release(s->shapes[i]);
        onda_free((void *)s->shapes);
        onda_free(s->areas);
    }
    onda_free(s);
    onda_free(arrangement->arcs);
    onda_free(arrangement->slivers.list.at);
    onda_free(arrangement);
}

const onda_shape *const *onda_arrangement_shapes(const onda_arrangement *arrangement)
{
    return (const onda_shape *const *)arrangement->store->shapes;
}

int32_t onda_arrangement_label(const onda_arrangement *arrangement, onda_point at)
{
    const store *s = arrangement->store;
    return onda_layers_label(&s->layers, at, NULL, 0);
}

double onda_arrangement_area(const onda_arrangement *arrangement, int32_t label)
{
    const store *s = arrangement->store;
    return label >= 0 && label < s->shape_count ? s->areas[label] : 0;
}
