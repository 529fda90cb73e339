#include "geometry/curve/arc.h"

#include "geometry/curve/curve.h"

onda_point onda_arc_at(const onda_arc *arc, double t, onda_point *velocity, onda_point *acceleration)
{
    const onda_curve_jet jet = onda_curve_at(arc->curve, t);
    if (velocity) *velocity = jet.velocity;
    if (acceleration) *acceleration = jet.acceleration;
    return jet.at;
}
