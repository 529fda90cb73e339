/* hub.h: the one element at the middle of an O-grid. Spokes beyond the fourth hang on its sides. */
#ifndef ONDA_MESHER_OGRID_HUB_H
#define ONDA_MESHER_OGRID_HUB_H

#include "mesher/ogrid/ogrid.h"

/* Runs the spokes on from the innermost loop. False if no well-shaped elements were found. Safe on any
 * thread. */
bool onda_ogrid_fit_hub(onda_ogrid *ogrid, const onda_plan *plan);

#endif
