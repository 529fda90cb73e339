#include "solver/dual_primal/coarse.h"

#include "base/ranks.h"
#include "solver/tree/substitution.h"

static onda_status condense_clusters(onda_coarse *coarse, onda_subdomains *all,
                                     const onda_assembly_tree *clusters, double growth_limit,
                                     onda_arena *scratch)
{
    onda_subdomain_leaf *leaves = ONDA_TAKE(scratch, onda_subdomain_leaf, all->count);
    if (!leaves) return ONDA_EMEMORY;
    for (int32_t s = 0; s < all->count; s++) {
        onda_subdomain_factors *factors = all->subdomains[s].factors;
        leaves[s] = (onda_subdomain_leaf){&factors->elimination.schur, (int32_t)(factors - all->distinct)};
    }
    return onda_substructure_init_clusters(&coarse->clusters, &all->primal, clusters, leaves, growth_limit,
                                           scratch->ctx);
}

/* K has the entities' primal unknowns, then each rank's retained modes. Gives this rank's first. */
static onda_status count_rows(onda_coarse *coarse, const onda_coarse_space *space, int32_t *first_retained,
                              onda_arena *scratch)
{
    const onda_substructure *clusters = &coarse->clusters;
    const int32_t ranks = onda_rank_count();
    double *retained = ONDA_TAKE(scratch, double, ranks);
    if (!retained) return ONDA_EMEMORY;
    for (int32_t c = 0; c < clusters->subdomain_count; c++) {
        const int32_t g = clusters->subdomains[c];
        retained[onda_rank()] +=
            clusters->condensed[g].elimination->schur.rows - clusters->tree->nodes[g].open_size;
    }
    ONDA_TRY(onda_ranks_sum(retained, (size_t)ranks, scratch->ctx));
    coarse->size = space->size;
    for (int32_t rank = 0; rank < ranks; rank++) {
        if (rank == onda_rank()) *first_retained = coarse->size;
        coarse->size += (int32_t)retained[rank];
    }
    return ONDA_OK;
}

/* Places each cluster's Schur complement in K. */
static onda_status list_cliques(onda_coarse *coarse, const onda_numbering *primal,
                                const onda_coarse_space *space, onda_clique *cliques, onda_arena *scratch)
{
    const onda_substructure *clusters = &coarse->clusters;
    int32_t next_retained = 0;
    ONDA_TRY(count_rows(coarse, space, &next_retained, scratch));
    if (!(coarse->unknown = ONDA_TAKE(&coarse->arena, int32_t, coarse->size))) return ONDA_EMEMORY;
    for (int32_t row = 0; row < coarse->size; row++) coarse->unknown[row] = -1;
    for (int32_t c = 0; c < clusters->subdomain_count; c++) {
        const int32_t g = clusters->subdomains[c];
        onda_matrix *schur = onda_substructure_schur(clusters, c);
        int32_t *rows = ONDA_TAKE(scratch, int32_t, schur->rows);
        if (!rows) return ONDA_EMEMORY;
        for (int32_t i = 0; i < schur->rows; i++) {
            const int32_t unknown = clusters->condensed[g].kept[i];
            const int32_t entity = i < clusters->tree->nodes[g].open_size ? primal->entity_of[unknown] : -1;
            rows[i] =
                entity < 0 ? next_retained++ : space->first_row[entity] + unknown - primal->first[entity];
            coarse->unknown[rows[i]] = unknown;
        }
        cliques[c] = (onda_clique){schur, rows, NULL};
    }
    return ONDA_OK;
}

static onda_status assemble(onda_coarse *coarse, const onda_subdomains *all, const onda_coarse_space *space,
                            onda_sparse_matrix *out, onda_arena *arena)
{
    const int32_t count = coarse->clusters.subdomain_count;
    onda_clique *cliques = ONDA_TAKE(arena, onda_clique, count);
    if (!cliques) return ONDA_EMEMORY;
    ONDA_TRY(list_cliques(coarse, &all->primal, space, cliques, arena));
    int32_t *block_first = ONDA_TAKE(arena, int32_t, coarse->size + 1), blocks = 0;
    if (!block_first) return ONDA_EMEMORY;
    for (int32_t entity = 0; entity < all->primal.entity_count; entity++)
        if (space->first_row[entity + 1] > space->first_row[entity])
            block_first[blocks++] = space->first_row[entity];
    for (int32_t row = space->size; row < coarse->size; row++) block_first[blocks++] = row;
    block_first[blocks] = coarse->size;
    *out = (onda_sparse_matrix){coarse->size, all->parts, false, count, cliques, blocks, block_first, false};
    return ONDA_OK;
}

static onda_status factor(onda_coarse *coarse, const onda_subdomains *all, const onda_coarse_space *space,
                          onda_backend backend, bool is_positive_definite, onda_arena *scratch)
{
    onda_sparse_matrix matrix;
    ONDA_TRY(assemble(coarse, all, space, &matrix, scratch));
    matrix.is_positive_definite = is_positive_definite;
    ONDA_TRY(onda_sparse_new(&matrix, backend, &coarse->factors, scratch->ctx));
    for (int32_t c = 0; c < matrix.clique_count; c++) onda_matrix_clear(matrix.cliques[c].matrix);
    return ONDA_OK;
}

/* A held entity lies on the boundary, so all its unknowns are primal. */
static onda_status keep_open(onda_coarse *coarse, const onda_skeleton *skeleton, const onda_subdomains *all,
                             const onda_coarse_space *space)
{
    const int32_t count = skeleton->first[skeleton->entity_count];
    if (!(coarse->row_of = ONDA_TAKE(&coarse->arena, int32_t, count))) return ONDA_EMEMORY;
    for (int32_t unknown = 0; unknown < count; unknown++) {
        const int32_t entity = skeleton->entity_of[unknown],
                      row = space->first_row[entity] + unknown - skeleton->first[entity];
        coarse->row_of[unknown] = row < space->first_row[entity + 1] ? row : -1;
    }
    return assemble(coarse, all, space, &coarse->open, &coarse->arena);
}

onda_status onda_coarse_init(onda_coarse *coarse, const onda_skeleton *skeleton, onda_subdomains *subdomains,
                             const onda_assembly_tree *clusters, const onda_coarse_space *space,
                             const onda_solver_options *options, bool is_positive_definite, onda_context *ctx)
{
    *coarse = (onda_coarse){.arena = {.ctx = ctx}};
    onda_arena scratch = {.ctx = ctx};
    onda_status status =
        condense_clusters(coarse, subdomains, clusters, onda_growth_limit(options), &scratch);
    if (status == ONDA_OK)
        status = skeleton->is_held
                     ? keep_open(coarse, skeleton, subdomains, space)
                     : factor(coarse, subdomains, space, options->backend, is_positive_definite, &scratch);
    onda_arena_release(&scratch);
    return status;
}

onda_status onda_coarse_close(onda_coarse *coarse, const onda_closure *closure, onda_backend backend,
                              onda_context *ctx)
{
    onda_closed_clear(&coarse->closed);
    return onda_closed_init(&coarse->closed, &coarse->open, coarse->row_of, closure, backend, ctx);
}

void onda_coarse_clear(onda_coarse *coarse)
{
    onda_closed_clear(&coarse->closed);
    onda_sparse_release(coarse->factors);
    onda_substructure_clear(&coarse->clusters);
    onda_arena_release(&coarse->arena);
    *coarse = (onda_coarse){0};
}

static onda_status solve_boundaries(const onda_coarse *coarse, int32_t width, double *x, double *by_row,
                                    onda_context *ctx)
{
    onda_rows_gather(coarse->size, coarse->unknown, width, x, by_row);
    ONDA_TRY(onda_ranks_sum(by_row, (size_t)coarse->size * (size_t)width, ctx));
    ONDA_TRY(coarse->factors ? onda_sparse_solve(coarse->factors, width, by_row, ctx)
                             : onda_closed_solve(&coarse->closed, width, by_row, ctx));
    onda_rows_put(coarse->size, coarse->unknown, width, by_row, x);
    return ONDA_OK;
}

onda_status onda_coarse_solve(const onda_coarse *coarse, int32_t width, double *x, onda_context *ctx)
{
    ONDA_TRY(onda_substitute_forward(&coarse->clusters, width, x, ctx));
    double *by_row = onda_block_new(coarse->size, width, ctx);
    const onda_status status = by_row ? solve_boundaries(coarse, width, x, by_row, ctx) : ONDA_EMEMORY;
    onda_free(by_row);
    ONDA_TRY(status);
    return onda_substitute_backward(&coarse->clusters, width, x, ctx);
}
