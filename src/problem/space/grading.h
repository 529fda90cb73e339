/* grading.h: geometric refinement toward singular vertices, with degrees that fall toward them. */
#ifndef ONDA_PROBLEM_SPACE_GRADING_H
#define ONDA_PROBLEM_SPACE_GRADING_H

#include "problem/space/space.h"

/* What is asked at one corner of an element. Near it the solution is about amplitude (r/h)^exponent. */
typedef struct {
    int32_t levels; /* of halving */
    double exponent;
    double amplitude; /* in units of the error that is allowed */
} onda_grading;

/* A guess at the exponent of each vertex, from the angles, the coefficients and the conditions around it. */
onda_status onda_corner_exponents(const onda_space *space, const int32_t *edge_condition, double *exponent,
                                  onda_context *ctx);

/* Splits each element as split[e] says, and halves it toward its corners as corners[e] say. Frees both. */
onda_status onda_space_grade(onda_space *space, uint8_t *split, onda_grading (*corners)[4], double tolerance,
                             onda_context *ctx);

#endif
