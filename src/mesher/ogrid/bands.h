/* bands.h: a finished O-grid as elements of the draft. */
#ifndef ONDA_MESHER_OGRID_BANDS_H
#define ONDA_MESHER_OGRID_BANDS_H

#include "mesher/ogrid/ogrid.h"

/* `corners` are the vertices of its polygon. */
onda_status onda_ogrid_commit(const onda_ogrid *ogrid, const int32_t *corners, onda_plan *plan);

#endif
