#include "solver/dual_primal/pairing.h"

#include "base/ranks.h"

static int32_t neighbour_rank(const onda_solver_input *input, const onda_coarse_space *space, int32_t unknown)
{
    const int32_t *sides =
        space->sides[input->skeleton->entity_of[unknown] - input->skeleton->mesh->vertex_count];
    return input->owner[sides[input->owner[sides[0]] == onda_rank()]];
}

onda_status onda_pairing_init(onda_pairing *pairing, const onda_solver_input *input,
                              const onda_coarse_space *space, const onda_subdomains *subdomains,
                              onda_context *ctx)
{
    const int32_t unknowns = input->skeleton->unknown_count, ranks = onda_rank_count();
    *pairing = (onda_pairing){.slot_count = subdomains->slot_count, .arena = {.ctx = ctx}};
    pairing->partner = ONDA_TAKE(&pairing->arena, int32_t, pairing->slot_count);
    pairing->sent = ONDA_TAKE(&pairing->arena, int32_t, pairing->slot_count);
    pairing->first_sent = ONDA_TAKE(&pairing->arena, int32_t, ranks + 1);
    if (!pairing->partner || !pairing->sent || !pairing->first_sent) return ONDA_EMEMORY;
    int32_t *waiting = ONDA_NEW(int32_t, unknowns, ctx); /* by unknown: 1 + its slot without a partner */
    if (!waiting) return ONDA_EMEMORY;
    for (int32_t slot = 0; slot < pairing->slot_count; slot++) {
        int32_t *first = &waiting[subdomains->slot_unknown[slot]];
        pairing->partner[slot] = *first - 1;
        if (*first > 0) pairing->partner[*first - 1] = slot;
        *first = *first > 0 ? 0 : slot + 1;
    }
    for (int32_t unknown = 0; unknown < unknowns; unknown++)
        if (waiting[unknown] > 0) pairing->first_sent[neighbour_rank(input, space, unknown)]++;
    for (int32_t rank = 0; rank < ranks; rank++) pairing->first_sent[rank + 1] += pairing->first_sent[rank];
    for (int32_t unknown = unknowns - 1; unknown >= 0; unknown--)
        if (waiting[unknown] > 0)
            pairing->sent[--pairing->first_sent[neighbour_rank(input, space, unknown)]] =
                waiting[unknown] - 1;
    onda_free(waiting);
    return ONDA_OK;
}

void onda_pairing_clear(onda_pairing *pairing)
{
    onda_arena_release(&pairing->arena);
    *pairing = (onda_pairing){0};
}

onda_status onda_pairing_swap(const onda_pairing *pairing, int32_t width, const double *own, double *other,
                              onda_context *ctx)
{
    const int32_t remote = pairing->first_sent[onda_rank_count()];
    double *sent = onda_block_new(2 * remote, width, ctx);
    if (!sent) return ONDA_EMEMORY;
    double *received = onda_row(sent, width, remote);
    onda_rows_gather(remote, pairing->sent, width, own, sent);
    const onda_status status = onda_ranks_swap(pairing->first_sent, width, sent, received, ctx);
    onda_rows_put(remote, pairing->sent, width, received, other);
    onda_rows_gather(pairing->slot_count, pairing->partner, width, own, other);
    onda_free(sent);
    return status;
}
