/* grouping.h: joins elements into subdomains, by undoing the last cuts of a nested dissection. */
#ifndef ONDA_GROUPING_H
#define ONDA_GROUPING_H

#include "solver/skeleton.h"

/* An element's Schur complement, with any boundary terms added. Equal kinds mean equal matrices. */
typedef struct {
    const onda_matrix *schur;
    int32_t kind;
} onda_piece;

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
    int32_t parts;    /* of its matrix */
    onda_use *uses;
    int32_t open_count;   /* the first entities, which are also used outside the group */
    int32_t closed_count; /* the rest, which are eliminated here */
    int32_t open_size;    /* unknowns on the open entities */
    int32_t closed_size;
} onda_group;

typedef struct {
    int32_t count;
    onda_group *groups;
    onda_arena arena;
} onda_grouping;

/* Two groups are joined if their matrix has at most rows[parts - 1] rows, or else if they hold at most
 * `share` of the whole mesh. */
typedef struct {
    int32_t rows[2];
    double share;
} onda_group_limits;

/* Groups this rank's elements; NULL limits leave each alone. Collective. Clear *grouping afterwards, also on
 * failure. */
onda_status onda_grouping_init(onda_grouping *grouping, const onda_skeleton *skeleton,
                               const onda_piece *pieces, const onda_group_limits *limits, onda_context *ctx);
void onda_grouping_clear(onda_grouping *grouping);

/* What a group's elimination keeps. */
static inline double onda_group_bytes(const onda_group *group)
{
    return 8.0 * group->parts * group->closed_size * (group->open_size + group->closed_size);
}

/* Refuses groups that cannot fit in memory, even if all that look alike turn out to be equal. */
onda_status onda_grouping_check_memory(const onda_grouping *grouping, const onda_piece *pieces,
                                       onda_context *ctx);

#endif
