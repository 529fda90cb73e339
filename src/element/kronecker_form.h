/* kronecker_form.h: an element's real operator, applied through one-dimensional matrices in O(p^3), in the
 * eigenbasis of tables.h. There the operator of the mean coefficients is diagonal on the interior. */
#ifndef ONDA_KRONECKER_FORM_H
#define ONDA_KRONECKER_FORM_H

#include "base/memory.h"
#include "element/medium.h"

/* How the coefficients' variation about their means is applied. */
typedef enum {
    ONDA_KRONECKER_CHEAPER,  /* whichever of the two needs fewer operations */
    ONDA_KRONECKER_LOW_RANK, /* one Kronecker product for each term of each coefficient's low-rank expansion
                              */
    ONDA_KRONECKER_ON_GRID   /* through the quadrature grid, at a cost that does not depend on the rank */
} onda_kronecker_method;

enum { ONDA_MAX_KRONECKER_TERMS = 64 };

typedef struct {
    int32_t size[2], points[2];
    const double *rotation[2];
    double *shape[2][2];                             /* [direction][value or slope]: points x size */
    double *whole[ONDA_TERMS], *varying[ONDA_TERMS]; /* on the grid, with the weights; NULL where zero */
    double *diagonal, *inverse_diagonal;             /* tensors that are zero on the boundary */
    int32_t term_count;                              /* negative if the variation is applied on the grid */
    double *term[ONDA_MAX_KRONECKER_TERMS][2];       /* size x size */
    double whole_cost, interior_cost;                /* of one product, in floating-point operations */
} onda_kronecker_form;

/* The imaginary parts of the coefficients are ignored. The arena owns the arrays. */
onda_status onda_kronecker_form_init(onda_kronecker_form *form, const int32_t degree[2],
                                     const onda_effective *effective, onda_kronecker_method method,
                                     onda_tables *tables, onda_arena *arena);

/* A block of tensors holds entry (i, j) of tensor c at i + size[0] (c + width j), so that a product in either
 * direction is one call of BLAS. The calls below need this many doubles of work for each tensor. */
size_t onda_kronecker_work(const onda_kronecker_form *form);

/* y = A x */
void onda_kronecker_apply(const onda_kronecker_form *form, int32_t width, const double *x, double *y,
                          double *work);

/* The same, but quicker, for an x that is zero on the boundary. Only the interior of y is right. */
void onda_kronecker_apply_interior(const onda_kronecker_form *form, int32_t width, const double *x, double *y,
                                   double *work);

/* Rewrites coefficients or moments from the element's basis to the eigenbasis, or back. */
void onda_kronecker_rotate(const onda_kronecker_form *form, int32_t width, bool back, double *x,
                           double *work);

#endif
