#include "mesh/pairs.h"

/* `first` is a + 1, so that a zeroed slot is empty. */
struct onda_pair_slot {
    int32_t first, second, value;
};

/* Fibonacci hashing with linear probing. The capacity is a power of 2, and at most half is in use. */
static struct onda_pair_slot *slot_of(const onda_pairs *pairs, int32_t first, int32_t second)
{
    const uint64_t key = (uint64_t)first * 0x9E3779B97F4A7C15U + (uint64_t)second * 0xC2B2AE3D27D4EB4FU;
    for (size_t i = (size_t)(key >> 32U);; i++) {
        struct onda_pair_slot *slot = &pairs->slots[i & (pairs->capacity - 1)];
        if (slot->first == 0 || (slot->first == first && slot->second == second)) return slot;
    }
}

onda_status onda_pairs_reserve(onda_pairs *pairs, size_t count, onda_context *ctx)
{
    if (pairs->slots && 2 * count <= pairs->capacity) return ONDA_OK;
    onda_pairs grown = {.count = pairs->count, .capacity = 64};
    while (grown.capacity < 2 * count) grown.capacity *= 2;
    grown.slots = ONDA_NEW(struct onda_pair_slot, grown.capacity, ctx);
    if (!grown.slots) return ONDA_EMEMORY;
    for (size_t i = 0; pairs->slots && i < pairs->capacity; i++) {
        const struct onda_pair_slot slot = pairs->slots[i];
        if (slot.first != 0) *slot_of(&grown, slot.first, slot.second) = slot;
    }
    onda_free(pairs->slots);
    *pairs = grown;
    return ONDA_OK;
}

onda_status onda_pairs_set(onda_pairs *pairs, int32_t a, int32_t b, int32_t value, onda_context *ctx)
{
    ONDA_TRY(onda_pairs_reserve(pairs, pairs->count + 1, ctx));
    struct onda_pair_slot *slot = slot_of(pairs, a + 1, b);
    pairs->count += slot->first == 0;
    *slot = (struct onda_pair_slot){a + 1, b, value};
    return ONDA_OK;
}

int32_t onda_pairs_get(const onda_pairs *pairs, int32_t a, int32_t b)
{
    if (!pairs->slots) return -1;
    const struct onda_pair_slot *slot = slot_of(pairs, a + 1, b);
    return slot->first == 0 ? -1 : slot->value;
}

void onda_pairs_release(onda_pairs *pairs)
{
    onda_free(pairs->slots);
    *pairs = (onda_pairs){0};
}
