/* side_scan.h: what the samples on an element's boundary sides miss of the boundary's data. */
#ifndef ONDA_PROBLEM_SPACE_SIDE_SCAN_H
#define ONDA_PROBLEM_SPACE_SIDE_SCAN_H

#include "problem/breaks.h"

/* Data are sampled at this many more points than the edge's degree. */
enum { ONDA_EXTRA_EDGE_POINTS = 6 };

typedef struct {
    double dirichlet; /* the largest error in Dirichlet data */
    double q, gamma;  /* the errors in their integrals */
    double step;      /* the error that a step in Dirichlet data leaves at the corners' radius */
    double misplaced; /* the same, relative to the field, for a change of condition that is no vertex */
    double largest_dirichlet, total_q; /* of the magnitudes of the data themselves */
    int32_t degree[2];                 /* the element's, when this was found; 0 if it never was */
} onda_side_scan;

/* Brings the scan up to date with the degrees. The problem must have its breaks. */
onda_status onda_scan_sides(onda_side_scan *scan, const onda_problem *problem, const onda_mesh *mesh,
                            int32_t element, const int32_t degree[2], onda_tables *tables, onda_context *ctx);

/* From an element's centre to the nearest step in Dirichlet data; infinite if there is none. */
double onda_step_distance(const onda_problem *problem, const onda_element *element);

/* How far an element reaches from the nearest step, in units of the corners' radius; at most 1. An error
 * there is a dipole on a Dirichlet boundary, so this is also the part of it that is left at that radius. */
double onda_step_reach(const onda_problem *problem, const onda_element *element);

#endif
