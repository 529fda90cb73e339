/* dissection.h: cuts this rank's elements in two, again and again, where the fewest unknowns are shared. */
#ifndef ONDA_DISSECTION_H
#define ONDA_DISSECTION_H

#include "solver/skeleton.h"

/* The free entities of element e's rows are entity[first[e]] to entity[first[e + 1] - 1]. */
typedef struct {
    int32_t *first, *entity;
} onda_incidence;

/* A set of elements. Its halves, if any, come later in the list: first the one at lower x or y. */
typedef struct {
    int32_t first, count; /* in the order of the dissection */
    int32_t half;         /* the first of the two; 0 for a single element */
    int32_t element;      /* if it is single */
} onda_part;

/* Takes the parts from the arena. The cuts depend only on relative positions, so a periodic mesh gets equal
 * parts. */
onda_status onda_dissect(const onda_skeleton *skeleton, const onda_incidence *incidence, onda_part **parts,
                         int32_t *count, onda_arena *arena);

#endif
