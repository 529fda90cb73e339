#include "mesh/smooth.h"

#include "mesh/plane.h"

/* The triangle at a corner of a quadrilateral: the corner, the next vertex and the previous one. */
typedef struct {
    onda_knot *knot[3];
    double area;         /* twice its signed area */
    onda_point slope[3]; /* of `area`, in each knot's position */
} corner;

static corner corner_of(const onda_web *web, int32_t quad, int32_t k)
{
    const int32_t *q = web->quads[quad];
    corner c = {.knot = {&web->knots[q[k]], &web->knots[q[(k + 1) % 4]], &web->knots[q[(k + 3) % 4]]}};
    c.area = cross(minus(c.knot[1]->at, c.knot[0]->at), minus(c.knot[2]->at, c.knot[0]->at));
    for (int32_t i = 0; i < 3; i++)
        c.slope[i] = left_of(minus(c.knot[(i + 2) % 3]->at, c.knot[(i + 1) % 3]->at));
    return c;
}

static void clear_sums(onda_web *web)
{
    for (int32_t i = 0; i < web->knot_count; i++)
        web->knots[i] = (onda_knot){.at = web->knots[i].at, .kind = web->knots[i].kind};
}

static void move_by_mean_pull(onda_web *web, double share)
{
    for (int32_t i = 0; i < web->knot_count; i++) {
        onda_knot *knot = &web->knots[i];
        if (knot->kind != ONDA_KNOT_FIXED && knot->weight > 0)
            knot->at = advance(knot->at, share / knot->weight, knot->pull);
    }
}

void onda_web_smooth(onda_web *web)
{
    clear_sums(web);
    for (int32_t q = 0; q < web->quad_count; q++)
        for (int32_t k = 0; k < 4; k++) {
            onda_knot *knot = &web->knots[web->quads[q][k]];
            knot->pull = plus(knot->pull, minus(web->knots[web->quads[q][(k + 1) % 4]].at, knot->at));
            knot->weight++;
        }
    move_by_mean_pull(web, 0.5);
}

/* Knupp's sum of |A - b| - (A - b) vanishes where every area A is above the margin b. Each area is affine in
 * each knot, so a knot steps to the mean of its projections onto the half planes that it is outside of. */
bool onda_web_untangle(onda_web *web)
{
    for (int32_t sweep = 0; sweep < 20; sweep++) {
        clear_sums(web);
        bool is_tangled = false;
        for (int32_t n = 0; n < 4 * web->quad_count; n++) {
            const corner c = corner_of(web, n / 4, n % 4);
            const double margin = 0.02 * dot(c.slope[0], c.slope[0]);
            if (c.area > margin) continue;
            is_tangled = true;
            for (int32_t i = 0; i < 3; i++) {
                const double steepness = dot(c.slope[i], c.slope[i]);
                if (c.knot[i]->kind != ONDA_KNOT_FREE || steepness == 0) continue;
                c.knot[i]->pull = advance(c.knot[i]->pull, (3 * margin - c.area) / steepness, c.slope[i]);
                c.knot[i]->weight++;
            }
        }
        if (!is_tangled) return true;
        move_by_mean_pull(web, 0.5);
    }
    return false;
}

/* With T the corner's two sides, f = |T| |T^-1| = q / A, where q = |T|^2 in Frobenius's norm. In one knot,
 *   grad f = (grad q - f grad A) / A,   hess f = (hess q - grad f grad A' - grad A grad f') / A.
 * The sums are those of f^4 / 4, which attends to the worst corners. `weight` keeps the steepest relative
 * slope of an area, which bounds the step. */
static void add_condition(const corner *c)
{
    const onda_point a = minus(c->knot[1]->at, c->knot[0]->at), b = minus(c->knot[2]->at, c->knot[0]->at);
    const double inverse = 1 / c->area, f = (dot(a, a) + dot(b, b)) * inverse;
    const onda_point q_slope[3] = {times(-2, plus(a, b)), times(2, a), times(2, b)};
    for (int32_t i = 0; i < 3; i++) {
        onda_knot *knot = c->knot[i];
        if (knot->kind != ONDA_KNOT_FREE) continue;
        const onda_point s = times(inverse, c->slope[i]), g = advance(times(inverse, q_slope[i]), -f, s);
        const double diagonal = (i == 0 ? 4 : 2) * inverse, cube = f * f * f;
        const onda_point h = advance(times(-2, s), 3 / f, g);
        knot->pull = advance(knot->pull, -cube, g);
        knot->xx += cube * (diagonal + g.x * h.x);
        knot->yy += cube * (diagonal + g.y * h.y);
        knot->xy += cube * 0.5 * (g.x * h.y + g.y * h.x);
        knot->weight = greater(knot->weight, dot(s, s));
    }
}

/* Damped Newton steps. None takes more than a quarter of any area, so three together cannot invert one. */
void onda_web_optimize(onda_web *web)
{
    for (int32_t sweep = 0; sweep < 6; sweep++) {
        clear_sums(web);
        for (int32_t n = 0; n < 4 * web->quad_count; n++) {
            const corner c = corner_of(web, n / 4, n % 4);
            add_condition(&c);
        }
        for (int32_t i = 0; i < web->knot_count; i++) {
            onda_knot *k = &web->knots[i];
            if (k->kind != ONDA_KNOT_FREE) continue;
            const onda_point newton = {k->yy * k->pull.x - k->xy * k->pull.y,
                                       k->xx * k->pull.y - k->xy * k->pull.x};
            const onda_point move = times(0.7 / (k->xx * k->yy - k->xy * k->xy), newton);
            k->at = advance(k->at, 1 / greater(1, 4 * norm(move) * sqrt(k->weight)), move);
        }
    }
}
