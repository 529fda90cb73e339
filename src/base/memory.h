/* memory.h: counted allocation, and arenas that free many blocks at once. */
#ifndef ONDA_MEMORY_H
#define ONDA_MEMORY_H

#include <stddef.h>
#include <stdint.h>

#include "base/context.h"

/* count zeroed items (count may be 0), or NULL with ONDA_EMEMORY recorded. Safe on any thread. */
void *onda_alloc(size_t count, size_t size, onda_context *ctx);
void *onda_alloc_unset(size_t count, size_t size, onda_context *ctx); /* likewise, but not zeroed */
void onda_free(void *block);                                          /* accepts NULL */
#define ONDA_NEW(type, count, ctx) ((type *)onda_alloc((size_t)(count), sizeof(type), ctx))

/* Says that much of a new block will stay untouched, so that those pages take no memory. */
void onda_alloc_is_sparse(void *block);

/* Grows *array (a pointer from onda_alloc, or NULL) to hold at least count items, by doubling.
 * New items are zero. On failure the array is unchanged. */
onda_status onda_reserve(void *array, size_t *capacity, size_t count, size_t size, onda_context *ctx);
#define ONDA_RESERVE(array, capacity, count, ctx)                                                            \
    onda_reserve(&(array), &(capacity), (size_t)(count), sizeof *(array), ctx)

/* Owns the blocks taken from it. Start it as { .ctx = ctx }, take what is needed, and test `failed` once.
 * One thread at a time. An arena that outlives the call must be given the next call's ctx. */
typedef struct {
    onda_context *ctx;
    struct onda_block *last;
    bool failed;
} onda_arena;

void *onda_arena_take(onda_arena *arena, size_t count, size_t size); /* zeroed, or NULL */
void onda_arena_release(onda_arena *arena);                          /* leaves it empty and usable */
#define ONDA_TAKE(arena, type, count) ((type *)onda_arena_take(arena, (size_t)(count), sizeof(type)))

/* Call it around work that takes blocks of this many bytes. Large ones come fresh from the system and leave
 * the heap's holes unused, so then this returns the holes' pages, where the C library can. */
void onda_memory_trim(double bytes);

/* Bytes that are allocated now, in the whole process. */
size_t onda_memory_in_use(void);

/* Counts memory that a library holds for us; negative when it is returned. */
void onda_memory_account(int64_t bytes);

/* Bytes that the process can still expect to get: the least of the machine's free memory and its limits. */
double onda_memory_available(void);

/* Refuses, with ONDA_EMEMORY, a job of this size that cannot fit. `what` names it in the message. */
onda_status onda_memory_check(double bytes, const char *what, onda_context *ctx);

/* For tests: the allocation after the next `count` fails, once. Negative turns it off.
 * Returns what was left of the last countdown: negative if it fired or was off. */
int64_t onda_memory_fail_after(int64_t count);

/* Backs the heap with huge pages, unless the address space is limited. Page faults otherwise take a fifth of
 * a solve with many small elements. It changes malloc for the whole process, so it is for a program to call,
 * at its start. */
void onda_memory_prefer_huge_pages(void);

#endif
