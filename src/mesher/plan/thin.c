/* thin.c: a wall, which is a void or the outside, bars the way however thin it is, and a gap between walls
 * can resonate however narrow. A layer of another medium has an effect in proportion to its thickness. */
#include "mesher/plan/thin.h"

#include <stdio.h>

#include "geometry/curve/curve.h"

/* The most that a lost layer's thickness times its contrast may be, as a part of the domain's size. */
static const double most_lost = 1e-10;

/* Up to this contrast, a layer that is lost weighs about as much as the boundaries that are moved. */
static const double mild_contrast = 1e3;

/* Empirical: the most slender gap between walls whose solution keeps its digits, and how much thicker than a
 * sheet an ellipse must be for elements to fit at its tips. */
static const double most_gap_aspect = 1e5, needle_margin = 20;

enum { NAME_SIZE = 40 };

static int32_t open_sides_of(const onda_plan *plan, const onda_sliver *sliver)
{
    return onda_plan_meshes(plan, sliver->beside[0]) + onda_plan_meshes(plan, sliver->beside[1]);
}

static bool is_significant(const onda_plan *plan, const onda_sliver *sliver)
{
    const bool is_open = onda_plan_meshes(plan, sliver->label);
    const int32_t open_sides = open_sides_of(plan, sliver);
    if (!is_open) return open_sides == 2;
    if (open_sides == 0) return true;
    const double *contrast = plan->options->contrast;
    if (contrast) {
        double most = contrast[sliver->label];
        for (int k = 0; k < 2; k++)
            if (onda_plan_meshes(plan, sliver->beside[k])) most = greater(most, contrast[sliver->beside[k]]);
        return most > mild_contrast &&
               !(most * sliver->thickness <= most_lost * box_size(plan->arrangement->bounds));
    }
    /* In an unknown medium, only what was surely drawn as a layer: not a misfit between two regions. */
    if (sliver->is_primitive) return true;
    for (int k = 0; k < 2; k++)
        if (sliver->beside[k] > sliver->label || sliver->beside[k] == ONDA_OUTSIDE) return false;
    return sliver->label > 0 && onda_arrangement_area(plan->arrangement, sliver->label) == 0;
}

/* The regions within a PML are a scene's objects. */
static const char *name_label(const onda_plan *plan, int32_t label, char *buffer)
{
    if (label <= 0) return "the domain";
    const int32_t first = onda_max(plan->options->first_object, 1);
    if (label < first)
        (void)snprintf(buffer, NAME_SIZE, "medium %d of the stack", label + 1);
    else
        (void)snprintf(buffer, NAME_SIZE, "%s %d", plan->has_core ? "object" : "region", label - first + 1);
    return buffer;
}

static void name_sliver(const onda_plan *plan, const onda_sliver *sliver, char *name, size_t size)
{
    char first[NAME_SIZE], second[NAME_SIZE];
    const int32_t low = onda_min(sliver->beside[0], sliver->beside[1]);
    const int32_t high = onda_max(sliver->beside[0], sliver->beside[1]);
    if (sliver->label == ONDA_OUTSIDE)
        (void)snprintf(name, size, "a slit or hole in the domain");
    else if (sliver->label > 0 || high <= 0)
        (void)snprintf(name, size, "%s", name_label(plan, sliver->label, first));
    else if (low == high)
        (void)snprintf(name, size, "a gap in %s", name_label(plan, high, first));
    else
        (void)snprintf(name, size, "the gap between %s and %s",
                       low < 0 ? "the outside" : name_label(plan, low, first),
                       name_label(plan, high, second));
}

static double advised_thickness(const onda_plan *plan, const onda_sliver *sliver)
{
    const double kept = (sliver->is_needle ? needle_margin : 1) * plan->arrangement->slivers.safe_thickness;
    const bool is_gap = open_sides_of(plan, sliver) == 0;
    return is_gap ? greater(kept, box_size(sliver->bounds) / most_gap_aspect) : kept;
}

static onda_status refuse(const onda_plan *plan, const onda_sliver *sliver)
{
    char name[4 * NAME_SIZE];
    name_sliver(plan, sliver, name, sizeof name);
    return onda_refuse_sliver(name, sliver->at, advised_thickness(plan, sliver), plan->ctx);
}

onda_status onda_plan_blame_needle(const onda_plan *plan, onda_status failure)
{
    for (int32_t a = 0; a < plan->arrangement->arc_count; a++) {
        const onda_arc *arc = &plan->arrangement->arcs[a];
        const onda_curve *curve = arc->curve;
        if (curve->kind != ONDA_CURVE_ELLIPSE || curve->offset != 0 ||
            2 * lesser(curve->a, curve->b) > needle_margin / 2 * plan->arrangement->slivers.safe_thickness)
            continue;
        const onda_sliver needle = {
            .at = curve->origin, .label = arc->left, .beside = {arc->right, arc->right}, .is_needle = true};
        onda_recover(plan->ctx);
        return refuse(plan, &needle);
    }
    return failure;
}

onda_status onda_plan_check_slivers(const onda_plan *plan)
{
    const onda_slivers *slivers = &plan->arrangement->slivers;
    for (int32_t i = 0; i < slivers->list.count; i++)
        if (is_significant(plan, &slivers->list.at[i])) return refuse(plan, &slivers->list.at[i]);
    return ONDA_OK;
}
