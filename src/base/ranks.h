/* ranks.h: the processes that share one solve. Without MPI there is one, and every call here is trivial.
 *
 * Each collective call starts by agreeing on success. A rank that has failed skips ahead to
 * onda_ranks_agree, which pairs with the others' next call, so all return the same failure and none waits. */
#ifndef ONDA_RANKS_H
#define ONDA_RANKS_H

#include "base/context.h"
#include "base/numbers.h"

int32_t onda_rank(void);
int32_t onda_rank_count(void);

/* Ends a stretch of collective work, failed or not, and returns the status that all ranks now share. */
onda_status onda_ranks_agree(onda_context *ctx);

/* In place, on every rank. */
onda_status onda_ranks_sum(double *values, size_t count, onda_context *ctx);
onda_status onda_ranks_max(double *values, size_t count, onda_context *ctx);

/* Rows first[r] to first[r + 1] of a block are swapped with rank r, whose range for this rank is as long. */
onda_status onda_ranks_swap(const int32_t *first, int32_t width, const double *sent, double *received,
                            onda_context *ctx);

#endif
