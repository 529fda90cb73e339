/* assembly.h: an element's matrix and load by sum factorisation on BLAS 3. */
#ifndef ONDA_ASSEMBLY_H
#define ONDA_ASSEMBLY_H

#include "base/frontal.h"
#include "element/medium.h"

/* The element's matrix, with its interior as the inner block; real if the coefficients are. O(p^5).
 * Clear *out afterwards, also on failure. */
onda_status onda_assemble_matrix(const int32_t degree[2], const onda_effective *effective,
                                 onda_tables *tables, onda_frontal *out, onda_context *ctx);

/* The tensor of moments of f. O(p^3). */
onda_status onda_assemble_load(const int32_t degree[2], const onda_effective *effective, onda_tables *tables,
                               onda_complex *load, onda_context *ctx);

#endif
