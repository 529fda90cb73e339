/* merged.h: finds the slivers between the boundaries that an overlay merges. */
#ifndef ONDA_GEOMETRY_ARRANGEMENT_MERGED_H
#define ONDA_GEOMETRY_ARRANGEMENT_MERGED_H

#include "geometry/arrangement/layers.h"
#include "geometry/arrangement/sliver.h"
#include "geometry/network/network.h"

/* Free `faces.at` after use. */
typedef struct {
    const onda_layers *layers;
    const onda_network_options *options; /* whose pieces are owned by the leaves */
    int8_t *sides;                       /* by leaf, for onda_layers_label; zero between calls */
    onda_slivers *slivers;
    ONDA_LIST(onda_ranked) faces; /* scratch: the strands of an edge, by their distance to its left */
    onda_context *ctx;
} onda_sliver_search;

/* Sets `sides` for the leaves that own an edge, as they are on its left (side = 1) or its right (-1). */
void onda_edge_take_side(const onda_sliver_search *search, const onda_network *network,
                         const onda_strand *leader, int side, const onda_curve_jet *middle);
void onda_edge_clear_sides(const onda_sliver_search *search, const onda_network *network,
                           const onda_strand *leader);

/* Adds the slivers between the strands of an edge, which has these labels on its left and its right. */
onda_status onda_find_edge_slivers(onda_sliver_search *search, const onda_network *network,
                                   const onda_strand *leader, const int32_t beside[2]);

/* Adds the leaves that are thin as a whole. They may have no edge at all. */
onda_status onda_find_leaf_slivers(onda_sliver_search *search);

#endif
