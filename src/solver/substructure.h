/* substructure.h: condenses each subdomain to its boundary, one group at a time. Equal groups share the work.
 */
#ifndef ONDA_SUBSTRUCTURE_H
#define ONDA_SUBSTRUCTURE_H

#include "solver/grouping.h"

/* Unknowns on entities, and then the modes that single elements retain, as in the skeleton. */
typedef struct {
    int32_t entity_count;
    int32_t *first, *entity_of, *first_retained;
    int32_t unknown_count;
} onda_numbering;

/* A subdomain as an element of a cluster: its rows are its open entities' unknowns, then its retained modes.
 * Equal kinds mean the same matrix. */
typedef struct {
    onda_matrix *schur;
    int32_t kind;
} onda_condensed;

/* A group, condensed. Its unknowns are the numbering's, and after those the modes that groups retain. */
typedef struct {
    const onda_elimination *elimination; /* only a subdomain's still has its Schur complement */
    int32_t kind;                        /* equal for equal eliminations */
    int32_t *kept;                       /* the open entities' unknowns, then retained modes */
    int32_t *eliminated;
    size_t first_kept; /* the kept unknowns of the earlier groups of its depth */
} onda_step;

typedef struct {
    const onda_grouping *grouping;
    onda_step *steps; /* by group */
    int32_t unknown_count;
    int32_t longest;  /* list of any step */
    size_t most_kept; /* by the groups of one depth together */
    double growth;    /* the most of any elimination */
    int32_t kind_count;
    struct onda_recipe *recipes; /* by kind */
    int32_t depth_count;
    int32_t *first_at_depth, *by_depth; /* groups of one depth do not depend on each other */
    int32_t subdomain_count;
    int32_t *subdomains; /* their groups */
    onda_arena arena;
} onda_substructure;

/* Borrows the grouping. Clear *out afterwards, also on failure. */
onda_status onda_substructure_init(onda_substructure *out, const onda_skeleton *skeleton,
                                   const onda_grouping *grouping, const onda_piece *pieces,
                                   double growth_limit, onda_context *ctx);

/* The same one level up: condenses clusters of subdomains, and takes the entries of the pieces' matrices. */
onda_status onda_substructure_init_condensed(onda_substructure *out, const onda_numbering *numbering,
                                             const onda_grouping *grouping, const onda_condensed *pieces,
                                             double growth_limit, onda_context *ctx);
void onda_substructure_clear(onda_substructure *substructure);

/* A subdomain's Schur complement, which equal subdomains share. */
onda_matrix *onda_substructure_schur(const onda_substructure *substructure, int32_t subdomain);

/* Says that a subdomain's Schur complement has been read, so that it is freed once no equal one needs it.
 * Safe on any thread. */
void onda_substructure_release_subdomain(const onda_substructure *substructure, int32_t subdomain);

#endif
