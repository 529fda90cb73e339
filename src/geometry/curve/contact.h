/* contact.h: where two spans cross or touch. */
#ifndef ONDA_GEOMETRY_CURVE_CONTACT_H
#define ONDA_GEOMETRY_CURVE_CONTACT_H

#include "geometry/curve/span.h"

/* Reports a point, and the sine of the angle between the spans there. */
typedef onda_status (*onda_contact_visitor)(void *state, onda_point at, double sine);

/* Reports every crossing of two finite spans, and every closest approach within the tolerance. A contact may
 * be reported more than once, or as several points between which the spans stay within the tolerance.
 * Contacts at the end of a piece, and stretches in common, need not be reported. */
onda_status onda_spans_meet(const onda_span *a, const onda_span *b, double tolerance,
                            onda_contact_visitor visit, void *state);

#endif
