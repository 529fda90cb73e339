/* ogrid.h: the elements of one block: spokes from its polygon, through each loop, to a quadrilateral hub.
 *
 * Rim 0 is the polygon, rim k is the site's loop k - 1, and the last is the hub. Band k lies between rim k
 * and the next. The spokes meet the polygon's and the hub's sides at their ends or at repeated midpoints. */
#ifndef ONDA_MESHER_OGRID_OGRID_H
#define ONDA_MESHER_OGRID_OGRID_H

#include "mesher/ogrid/site.h"
#include "mesher/ogrid/stretch.h"

enum { ONDA_MOST_SPOKES = 28 };

typedef struct {
    onda_point at[ONDA_MOST_LOOPS + 2];  /* by rim */
    double place[2];                     /* on the polygon and on the hub: a side's index, plus a fraction */
    double t[ONDA_MOST_LOOPS];           /* by loop */
    onda_bend bend[ONDA_MOST_LOOPS + 1]; /* by rim: of the piece to the next spoke */
} onda_spoke;

typedef struct {
    const onda_site *site;
    int32_t corner_count;
    onda_point corner[ONDA_MOST_JOINTS];    /* of the polygon */
    onda_stretch stretch[ONDA_MOST_JOINTS]; /* of its sides */
    onda_point hub[4];
    int32_t count;
    onda_spoke spoke[ONDA_MOST_SPOKES + 1]; /* counter-clockwise; the last is the first, a turn later */
} onda_ogrid;

static inline const onda_arc *onda_ogrid_arc(const onda_ogrid *ogrid, const onda_plan *plan, int32_t loop)
{
    return &plan->arrangement->arcs[ogrid->site->loop[loop].arc];
}

static inline int32_t onda_ogrid_label(const onda_ogrid *ogrid, int32_t band)
{
    return band == 0 ? ogrid->site->loop[0].outside : ogrid->site->loop[band - 1].inside;
}

/* The piece of a band from a spoke to the next. */
onda_patch onda_ogrid_patch(const onda_ogrid *ogrid, int32_t band, const onda_spoke *spoke);

/* Whether such a piece is valid, with no sine below `quality`. */
bool onda_ogrid_accepts(const onda_patch *patch, double quality);

/* From the site and the polygon, as far as the innermost loop. False if no well-shaped elements were found.
 * Safe on any thread. */
bool onda_ogrid_lay_spokes(onda_ogrid *ogrid, const onda_plan *plan);

#endif
