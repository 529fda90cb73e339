#include "base/ranks.h"

#include <string.h>

void onda_ranks_start(void)
{
}

const char *onda_ranks_finish(const char *error, bool *is_alone)
{
    *is_alone = false;
    return error;
}

int32_t onda_rank(void)
{
    return 0;
}

bool onda_ranks_use_mpi(void)
{
    return false;
}

int32_t onda_rank_count(void)
{
    return 1;
}

onda_status onda_ranks_part(onda_context *ctx)
{
    return onda_fail(ctx, ONDA_EINTERNAL, "one rank cannot part");
}

void onda_ranks_rejoin(void)
{
}

int64_t onda_ranks_draw(int64_t count)
{
    (void)count;
    return INT32_MAX;
}

int32_t onda_ranks_fortran_communicator(void)
{
    return -987654; /* MUMPS's name for all ranks */
}

onda_status onda_ranks_agree(onda_context *ctx)
{
    return ctx->status;
}

onda_status onda_ranks_match(onda_digest digest, onda_context *ctx)
{
    (void)digest;
    return ctx->status;
}

onda_status onda_ranks_share_from(int32_t rank, void *bytes, size_t count, onda_context *ctx)
{
    (void)rank;
    return onda_ranks_sum(bytes, count, ctx);
}

onda_status onda_ranks_sum(double *values, size_t count, onda_context *ctx)
{
    (void)values;
    (void)count;
    return ctx->status;
}

onda_status onda_ranks_max(double *values, size_t count, onda_context *ctx)
{
    return onda_ranks_sum(values, count, ctx);
}

onda_status onda_ranks_swap(const int32_t *first, int32_t width, const double *sent, double *received,
                            onda_context *ctx)
{
    memcpy(received, sent, sizeof *sent * (size_t)first[1] * (size_t)width);
    return ctx->status;
}
