/* polish.h: the Rayleigh-Ritz step that squares the error of a pencil's eigenvalues, and gives each field the
 * left eigenvector l with l^T T'(z) u = 1. A small change dT then moves z by -l^T dT u. */
#ifndef ONDA_PROBLEM_EIGEN_POLISH_H
#define ONDA_PROBLEM_EIGEN_POLISH_H

#include "problem/eigen/pencil.h"

typedef enum {
    ONDA_GENERAL,
    ONDA_SYMMETRIC,
    ONDA_HERMITIAN,     /* and linear, with T' negative definite */
    ONDA_REAL_SYMMETRIC /* both; the fields are made real */
} onda_symmetry_class;

/* The pairs must be by rising real part. `left` has a column for each: for a general pencil it comes with the
 * eigenvectors of the transpose, in about the same order. Fields whose eigenvalues agree to `resolution` are
 * made orthogonal. The loads are used up. Collective. */
onda_status onda_pencil_polish(const onda_pencil *pencil, onda_symmetry_class symmetry, double resolution,
                               onda_eigenpairs *pairs, onda_complex *left, onda_context *ctx);

/* The weighted norm of a field. */
double onda_pencil_norm(const onda_pencil *pencil, const onda_complex *u);

#endif
