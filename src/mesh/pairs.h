/* pairs.h: a hash table from ordered pairs of indices to indices. Start it zeroed. */
#ifndef ONDA_MESH_PAIRS_H
#define ONDA_MESH_PAIRS_H

#include "base/memory.h"

typedef struct {
    struct onda_pair_slot *slots;
    size_t count, capacity;
} onda_pairs;

/* Makes room for this many pairs in all. */
onda_status onda_pairs_reserve(onda_pairs *pairs, size_t count, onda_context *ctx);

/* a, b >= 0. Setting -1 forgets the pair. */
onda_status onda_pairs_set(onda_pairs *pairs, int32_t a, int32_t b, int32_t value, onda_context *ctx);

/* -1 if it was not set. */
int32_t onda_pairs_get(const onda_pairs *pairs, int32_t a, int32_t b);

void onda_pairs_release(onda_pairs *pairs); /* leaves it empty and usable */

#endif
