/* ranks.h: the processes that share one solve. Without MPI there is one, and every call here is trivial.
 *
 * Each collective call starts by agreeing on success. A rank that has failed skips ahead to
 * onda_ranks_agree, which pairs with the others' next call, so all return the same failure and none waits.
 * If ranks meet in different calls, the job is over: that call and every later one fail at once. */
#ifndef ONDA_RANKS_H
#define ONDA_RANKS_H

#include "base/digest.h"

/* Joins the job; later calls do nothing. */
void onda_ranks_start(void);

/* Leaves it, with this rank's error or NULL. Returns the error that ended the job on any rank, or NULL. If
 * other ranks do not answer an error within seconds, it returns without them and sets *is_alone. */
const char *onda_ranks_finish(const char *error, bool *is_alone);

int32_t onda_rank(void);
int32_t onda_rank_count(void);
bool onda_ranks_use_mpi(void); /* then only the main thread may call MUMPS, even on one rank */

/* Until it rejoins, each rank works apart, as rank 0 of a job of its own. Parting is collective, and sets a
 * counter that all share to 0. What the ranks factored together cannot be used apart, nor the reverse. */
onda_status onda_ranks_part(onda_context *ctx);
void onda_ranks_rejoin(void);

/* Adds to that counter, and returns its old value. Where the network cannot do that without the other ranks'
 * attention, they get every n-th value each. */
int64_t onda_ranks_draw(int64_t count);

/* The ranks that now work together, as MUMPS takes them. */
int32_t onda_ranks_fortran_communicator(void);

/* Ends a stretch of collective work, failed or not, and returns the status that all ranks now share. */
onda_status onda_ranks_agree(onda_context *ctx);

/* Ends the job unless every rank has the same digest of its data. */
onda_status onda_ranks_match(onda_digest digest, onda_context *ctx);

/* In place, on every rank. */
onda_status onda_ranks_sum(double *values, size_t count, onda_context *ctx);
onda_status onda_ranks_max(double *values, size_t count, onda_context *ctx);
onda_status onda_ranks_share_from(int32_t rank, void *bytes, size_t count, onda_context *ctx);

static inline onda_status onda_ranks_share(void *bytes, size_t count, onda_context *ctx)
{
    return onda_ranks_share_from(0, bytes, count, ctx);
}

/* Rows first[r] to first[r + 1] of a block are swapped with rank r, whose range for this rank is as long. */
onda_status onda_ranks_swap(const int32_t *first, int32_t width, const double *sent, double *received,
                            onda_context *ctx);

/* Adds numbers to a digest, less the last bits, in which unlike processors may differ. */
static inline void onda_digest_add_roughly(onda_digest *digest, const double *values, size_t count)
{
    for (size_t i = 0; i < count && onda_rank_count() > 1; i++) {
        int exponent;
        const double fraction = frexp(values[i], &exponent);
        onda_digest_add_real(digest, ldexp((float)fraction, exponent) + 0.0);
    }
}

static inline onda_status onda_ranks_match_numbers(const double *values, size_t count, onda_context *ctx)
{
    onda_digest digest = {0};
    onda_digest_add_roughly(&digest, values, count);
    return onda_ranks_match(digest, ctx);
}

#endif
