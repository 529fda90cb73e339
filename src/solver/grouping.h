/* grouping.h: joins neighbouring elements, pair by pair, into subdomains. */
#ifndef ONDA_GROUPING_H
#define ONDA_GROUPING_H

#include "solver/skeleton.h"

typedef struct {
    int32_t entity;
    int32_t users; /* elements of the group whose rows have it */
} onda_use;

/* One element, or the union of two earlier groups. Its free entities stand in an order that depends only on
 * its members' own orders, so equal groups list them alike. */
typedef struct {
    int32_t element;  /* its first */
    int32_t child[2]; /* -1 for one element */
    int32_t parent;   /* -1 for a subdomain */
    int32_t depth;    /* 0 for one element */
    onda_use *uses;
    int32_t open_count;   /* the first entities, which are also used outside the group */
    int32_t closed_count; /* the rest, which are eliminated here */
    int32_t open_size;    /* unknowns on the open entities */
} onda_group;

typedef struct {
    int32_t count;
    onda_group *groups;
    onda_arena arena;
} onda_grouping;

/* Groups this rank's elements while a group has at most size_limit open unknowns. Collective.
 * Clear *grouping afterwards, also on failure. */
onda_status onda_grouping_init(onda_grouping *grouping, const onda_skeleton *skeleton, int32_t size_limit,
                               onda_context *ctx);
void onda_grouping_clear(onda_grouping *grouping);

#endif
