/* reshape.h: local search for polygons whose elements are few and of low degree. */
#ifndef ONDA_MESHER_OGRID_RESHAPE_H
#define ONDA_MESHER_OGRID_RESHAPE_H

#include "mesher/ogrid/diagram.h"

/* Moves joints, merges the ends of short sides, and divides long ones. */
onda_status onda_diagram_reshape(onda_diagram *diagram);

/* Whether a site has a polygon that runs once around it, and clears it. */
bool onda_diagram_encloses(const onda_diagram *diagram, int32_t site);

#endif
