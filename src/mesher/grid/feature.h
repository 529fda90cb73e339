/* feature.h: connected groups of arcs that are not upright, and the root lines that suit them. */
#ifndef ONDA_MESHER_GRID_FEATURE_H
#define ONDA_MESHER_GRID_FEATURE_H

#include "mesher/plan/plan.h"

typedef struct {
    onda_box bounds;
    double length, piece_count;
    double size;      /* the longest piece that the options allow */
    bool is_attached; /* to an upright arc */
} onda_feature;

typedef ONDA_LIST(onda_feature) onda_features;

onda_status onda_features_find(const onda_plan *plan, onda_features *features);

/* The size of the cells along it. A staircase around a circle is 4 / pi times as long. */
static inline double onda_feature_cell(const onda_feature *feature)
{
    return fmin(feature->size, 4 / ONDA_PI * feature->length / feature->piece_count);
}

/* Equal roots, centred on a feature, along one axis. */
typedef struct {
    double center, half_width;
    int32_t root_count;
    double cell;    /* the size that the roots are to be halved to */
    int32_t copies; /* of the feature, in all the frames */
} onda_frame_lines;

typedef ONDA_LIST(onda_frame_lines) onda_frames;

/* Frames for the kind of feature that needs the most elements, if its copies are few or stand in rows and
 * columns. Equal frames give equal meshes, with the feature's symmetry. They keep within `room` if they can,
 * and their roots within `largest`. */
onda_status onda_features_frame(const onda_features *features, onda_box room, double largest,
                                onda_frames frames[2], onda_context *ctx);

/* The fewest equal roots of at most `coarse` that span a length, and whose halving gives cells not far
 * below `fine`. */
double onda_root_count(double length, double fine, double coarse);

#endif
