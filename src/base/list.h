/* list.h: arrays that grow. Start one zeroed, and free its `at`. */
#ifndef ONDA_BASE_LIST_H
#define ONDA_BASE_LIST_H

#include "base/memory.h"

#define ONDA_LIST(type)                                                                                      \
    struct {                                                                                                 \
        type *at;                                                                                            \
        int32_t count;                                                                                       \
        size_t capacity;                                                                                     \
    }

/* Evaluates to a status. The item must not refer to the list. */
#define ONDA_APPEND(list, item, ctx)                                                                         \
    (ONDA_RESERVE((list).at, (list).capacity, (list).count + 1, ctx) != ONDA_OK                              \
         ? ONDA_EMEMORY                                                                                      \
         : ((list).at[(list).count++] = (item), ONDA_OK))

typedef ONDA_LIST(int32_t) onda_indices;
typedef ONDA_LIST(double) onda_reals;

/* An index with the number that it is sorted by. */
typedef struct {
    double key;
    int32_t index;
} onda_ranked;

/* For qsort: by key, then by index. */
static inline int onda_compare_ranked(const void *first, const void *second)
{
    const onda_ranked *a = first, *b = second;
    if (a->key != b->key) return a->key < b->key ? -1 : 1;
    return (a->index > b->index) - (a->index < b->index);
}

/* The representative of i's set, in a forest where roots are their own parents. */
static inline int32_t onda_find_set(int32_t *parent, int32_t i)
{
    while (parent[i] != i) i = parent[i] = parent[parent[i]];
    return i;
}

#endif
