/* subdomain.h: each subdomain's matrix split into primal and dual parts, with the dual part eliminated. */
#ifndef ONDA_SOLVER_DUAL_PRIMAL_SUBDOMAIN_H
#define ONDA_SOLVER_DUAL_PRIMAL_SUBDOMAIN_H

#include "solver/dual_primal/coarse_space.h"

/* What equal subdomains share. */
typedef struct {
    onda_elimination elimination; /* of the dual unknowns: its Schur complement goes to the coarse problem */
    onda_matrix preconditioner;   /* the dual block of the subdomain's matrix, condensed or lumped */
    int32_t representative;       /* one of those subdomains */
    int32_t *place;               /* of its boundary unknowns: primal ones first */
    int32_t primal_count, dual_count;
} onda_subdomain_factors;

typedef struct {
    onda_subdomain_factors *factors;
    int32_t first_slot; /* its copies of dual unknowns are consecutive */
    int32_t first_row;  /* in `rows` */
} onda_subdomain;

typedef struct {
    int32_t count, distinct_count;
    onda_subdomain *subdomains;
    onda_subdomain_factors *distinct;
    int32_t slot_count;
    int32_t *slot_unknown; /* the unknown that each slot is a copy of */
    int32_t row_count;
    int32_t *rows;           /* each subdomain's primal unknowns, in turn */
    onda_numbering primal;   /* of this rank's primal unknowns, with the subdomains as elements */
    int32_t *primal_unknown; /* by primal unknown: the substructure's; -1 for a mode that is retained here */
    int32_t parts;           /* 2 if any matrix on any rank is complex */
    onda_arena arena;
} onda_subdomains;

/* Collective. Clear *out afterwards, also on failure. */
onda_status onda_subdomains_init(onda_subdomains *out, const onda_solver_input *input,
                                 const onda_substructure *substructure, const onda_coarse_space *space,
                                 const onda_solver_options *options, onda_context *ctx);
void onda_subdomains_clear(onda_subdomains *subdomains);

#endif
