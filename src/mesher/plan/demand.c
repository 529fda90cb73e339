#include "mesher/plan/demand.h"

#include "mesh/plane.h"

onda_demand onda_piece_demand(const onda_plan *plan, int32_t arc, double t0, double t1)
{
    enum { MOST = 12 };
    const onda_arc *own = &plan->arrangement->arcs[arc];
    const int32_t count = own->kind == ONDA_ARC_GENERAL ? MOST : 1;
    const double dt = (t1 - t0) / count;
    double load[MOST + 1] = {0}, slowest = INFINITY, fastest = 0, sharpest = 0;
    onda_point before = onda_arc_sample(own, t0).velocity;
    for (int32_t i = 1; i <= count; i++) {
        const onda_point after = count > 1 ? onda_arc_sample(own, t0 + i * dt).velocity : before;
        double turning = own->kind == ONDA_ARC_CIRCULAR ? dt : 0;
        if (count > 1) turning = fabs(angle_between(before, after));
        const double length = 0.5 * dt * (norm(before) + norm(after));
        load[i] = load[i - 1] + greater(length / plan->tracks[arc].size, turning / ONDA_PIECE_TURNING);
        slowest = lesser(slowest, lesser(norm(before), norm(after)));
        fastest = greater(fastest, greater(norm(before), norm(after)));
        sharpest = greater(sharpest, turning * count / ONDA_PIECE_TURNING);
        before = after;
    }
    const double parts = ceil(load[count] - 1e-6);
    onda_demand demand = {load[count], 0.5 * (t0 + t1), fastest > 2.2 * slowest || sharpest > 2};
    if (parts < 2) return demand;
    const double wanted = load[count] * floor(parts / 2) / parts;
    int32_t i = 0;
    while (load[i + 1] < wanted) i++;
    demand.split = t0 + dt * (i + (wanted - load[i]) / (load[i + 1] - load[i]));
    return demand;
}
