/* elimination.h: the Schur complement of a symmetric matrix, safe at resonances.
 *
 * With kept unknowns k and eliminated unknowns e:  S = A_kk + A_ke X,  X = -A_ee^-1 A_ek.
 * If A_ee is nearly singular along z, it is replaced by A_ee + z z^T, and the new unknown m = z^T x_e is
 * kept, with the equation m - z^T x_e = 0. The system is unchanged, and nothing small is inverted. */
#ifndef ONDA_ELIMINATION_H
#define ONDA_ELIMINATION_H

#include "base/ldl.h"

typedef enum {
    ONDA_WITHOUT_LOADS, /* b_e will always be zero */
    ONDA_FEW_LOADS,     /* keep the factors of A_ee */
    ONDA_MANY_LOADS     /* keep its inverse */
} onda_load_use;

typedef struct {
    int32_t retained;     /* the unknowns m, which follow the kept ones */
    double growth;        /* the largest number in X */
    onda_matrix schur;    /* S, in its lower triangle */
    onda_matrix response; /* X */
    onda_matrix inverse;  /* of A_ee, with ONDA_MANY_LOADS */
    onda_ldl factors;     /* of A_ee, with ONDA_FEW_LOADS */
} onda_elimination;

/* Reads the lower triangle of a, whose first `kept` unknowns stay. A mode is retained while X has an
 * entry above growth_limit. Clear *out afterwards, also on failure. */
onda_status onda_eliminate(const onda_matrix *a, int32_t kept, double growth_limit, onda_load_use use,
                           onda_elimination *out, onda_context *ctx);
void onda_elimination_clear(onda_elimination *elimination);

/* x = A_ee^-1 x, from the factors. scratch is as long as x. */
void onda_elimination_solve(const onda_elimination *elimination, onda_complex *x, onda_complex *scratch);

#endif
