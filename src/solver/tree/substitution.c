#include "solver/tree/substitution.h"

#include <omp.h>
#include <string.h>

#include "solver/tree/traversal.h"

typedef struct {
    const onda_substructure *substructure;
    int32_t width;
    double *x;
    double *scratch; /* `longest` rows for each thread */
    double **passed; /* by node: the loads that it passes to its kept unknowns; NULL if they are zero */
    onda_context *ctx;
} substitution;

static double *own_scratch(const substitution *w)
{
    return onda_row(w->scratch, w->width, w->substructure->longest * omp_get_thread_num());
}

/* Adds what the children passed up to a node's rows, in an order that no thread count changes. */
static void collect(const substitution *w, int32_t g, double *local)
{
    const onda_condensed_node *condensed = w->substructure->condensed;
    const int32_t *row = condensed[g].child_rows;
    for (int32_t c = 0; c < 2; c++) {
        const int32_t child = w->substructure->tree->nodes[g].child[c],
                      count = condensed[child].elimination->schur.rows;
        if (w->passed[child]) onda_rows_add(count, row, w->width, w->passed[child], local);
        onda_free(w->passed[child]);
        w->passed[child] = NULL;
        row += count;
    }
}

/* Most nodes of a scattering problem have no load, and are skipped. */
static void condense_loads(void *state, int32_t g)
{
    const substitution *w = state;
    const onda_tree_node *node = &w->substructure->tree->nodes[g];
    const onda_condensed_node *own = &w->substructure->condensed[g];
    const int32_t width = w->width, eliminated = own->elimination->eliminated;
    const bool inherits = node->depth > 0 && (w->passed[node->child[0]] || w->passed[node->child[1]]);
    if (!inherits && eliminated == 0) return;
    double *local = own_scratch(w), *kept = onda_row(local, width, eliminated);
    onda_rows_gather(eliminated, own->eliminated, width, w->x, local);
    if (!inherits && onda_largest_part(local, (size_t)eliminated * (size_t)width) == 0) return;
    const size_t length = (size_t)own->elimination->schur.rows * (size_t)width;
    memset(kept, 0, sizeof *kept * length);
    if (inherits) collect(w, g, local);
    onda_elimination_forward(own->elimination, width, local);
    onda_rows_put(eliminated, own->eliminated, width, local, w->x);
    if ((w->passed[g] = onda_alloc_unset(length, sizeof *kept, w->ctx)))
        memcpy(w->passed[g], kept, sizeof *kept * length);
}

onda_status onda_substitute_forward(const onda_substructure *substructure, int32_t width, double *x,
                                    onda_context *ctx)
{
    const onda_substructure *s = substructure;
    const substitution w = {s,
                            width,
                            x,
                            onda_block_new(s->longest * omp_get_max_threads(), width, ctx),
                            ONDA_NEW(double *, s->tree->count, ctx),
                            ctx};
    if (w.scratch && w.passed) onda_tree_ascend(s->tree, condense_loads, (void *)&w, ctx);
    for (int32_t i = 0; i < s->subdomain_count && w.passed; i++) {
        const int32_t g = s->subdomains[i];
        if (w.passed[g])
            onda_rows_add(s->condensed[g].elimination->schur.rows, s->condensed[g].kept, width, w.passed[g],
                          x);
        onda_free(w.passed[g]);
    }
    onda_free(w.scratch);
    onda_free(w.passed);
    return onda_progress(ctx, NULL, -1);
}

static void fill_in(void *state, int32_t g)
{
    const substitution *w = state;
    const onda_condensed_node *own = &w->substructure->condensed[g];
    const int32_t eliminated = own->elimination->eliminated;
    if (eliminated == 0) return;
    double *local = own_scratch(w);
    onda_rows_gather(eliminated + own->elimination->schur.rows, own->eliminated, w->width, w->x, local);
    onda_elimination_backward(own->elimination, w->width, local);
    onda_rows_put(eliminated, own->eliminated, w->width, local, w->x);
}

onda_status onda_substitute_backward(const onda_substructure *substructure, int32_t width, double *x,
                                     onda_context *ctx)
{
    substitution w = {.substructure = substructure, .width = width};
    w.x = x;
    if (!(w.scratch = onda_block_new(substructure->longest * omp_get_max_threads(), width, ctx)))
        return ONDA_EMEMORY;
    onda_tree_descend(substructure->tree, fill_in, &w);
    onda_free(w.scratch);
    return onda_progress(ctx, NULL, -1);
}
