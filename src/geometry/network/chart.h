/* chart.h: the edges of a network that part different labels or carry a film, joined into the longest smooth
 * borders. */
#ifndef ONDA_GEOMETRY_NETWORK_CHART_H
#define ONDA_GEOMETRY_NETWORK_CHART_H

#include "geometry/curve/arc.h"
#include "geometry/network/network.h"

typedef struct {
    onda_piece piece; /* its ends are its nodes; its spline is borrowed */
    int32_t node[2];  /* -1 on a loop */
    int32_t left, right;
    int32_t film; /* as an arc's */
} onda_border;

/* The border's piece, with one of its two labels as the inside. */
static inline onda_piece onda_border_around(const onda_border *border, int32_t label)
{
    onda_piece piece = border->piece;
    piece.is_reversed = border->right == label;
    return piece;
}

typedef struct {
    int32_t border_count, node_count;
    onda_border *borders;
    onda_node *nodes;
    double resolution;
    double blur; /* that of its pieces, plus the most that a line was moved to meet its nodes */
} onda_chart;

/* Gives the labels on the two sides of the edge that a strand leads. */
typedef void (*onda_labeller)(void *state, const onda_network *network, const onda_strand *leader,
                              int32_t *left, int32_t *right);

/* Gives the film on that edge, or 0. */
typedef int32_t (*onda_film_finder)(void *state, const onda_network *network, const onda_strand *leader,
                                    int32_t left, int32_t right);

/* Where a chart was found inconsistent: the border of a label comes to an end there. */
typedef struct {
    onda_point at;
    int32_t left, right;
} onda_flaw;

/* Builds the network, labels it and joins its edges. Features whose distances are close to the resolution can
 * be merged inconsistently; then it tries again, with the resolution in `options` made coarser. If that does
 * not help, it returns ONDA_EMESH without recording it, and sets *flaw. Release the chart in any case. */
onda_status onda_chart_draw(onda_chart *chart, onda_network_options *options, onda_labeller label,
                            void *state, onda_flaw *flaw, onda_context *ctx);
/* The same, with films. */
onda_status onda_chart_draw_films(onda_chart *chart, onda_network_options *options, onda_labeller label,
                                  onda_film_finder find_film, void *state, onda_flaw *flaw,
                                  onda_context *ctx);
void onda_chart_release(onda_chart *chart);

/* The least thickness that a chart keeps whatever specks coarsen it, from the resolution that it was asked
 * for and the one that it ended with. */
double onda_safe_thickness(double first_resolution, double last_resolution);

/* Adds the area of each label from 0 to label_count - 1, by Green's theorem. */
onda_status onda_chart_areas(const onda_chart *chart, int32_t label_count, double *areas, onda_context *ctx);

#endif
