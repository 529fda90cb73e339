/* library.h: the distinct vector operators of a space, condensed. Elements whose forms agree, under any
 * symmetry of the square, share one. It lasts through refinement, for one problem and one form. */
#ifndef ONDA_PROBLEM_VECTOR_LIBRARY_H
#define ONDA_PROBLEM_VECTOR_LIBRARY_H

#include "base/digest.h"
#include "base/list.h"
#include "element/library.h"
#include "problem/space/space.h"
#include "problem/vector/problem.h"

enum { ONDA_SIGNATURE_POINTS = 3 };

typedef struct {
    onda_operator op; /* with its factors, and no response */
    onda_vector_grid grid;
    int32_t *row;               /* as onda_vector_rows gives them */
    onda_principal *eps;        /* on the grid, if it varies */
    onda_vector_planes *planes; /* of each of the library's terms */
    int32_t next;               /* with the same digest, or -1 */
    int32_t model, symmetry;    /* of an element that uses it */
    bool is_used;
    onda_complex signature[ONDA_SIGNATURE_POINTS * ONDA_SIGNATURE_POINTS][ONDA_JETS][ONDA_JETS];
} onda_vector_operator;

/* A form that is applied, and not factored. */
typedef struct {
    onda_vector_form form;
    const bool *has_label; /* where it acts, alike for labels of one kind; NULL for everywhere */
} onda_vector_term;

/* Start it with the first four, which it borrows, and the rest zero. */
typedef struct {
    const onda_vector_problem *problem;
    onda_vector_form form;
    int32_t term_count;
    const onda_vector_term *terms;
    ONDA_LIST(onda_vector_operator *) operators;
    onda_digest_table by_digest;
} onda_vector_library;

void onda_vector_library_clear(onda_vector_library *library);

/* Finds or makes each element's operator, on threads, and frees those that none uses. Every element gets its
 * symmetry, alike on all ranks, but only this rank's get an operator. */
onda_status onda_vector_library_place(onda_vector_library *library, const onda_space *space,
                                      const int32_t *owner, onda_placement *out, onda_context *ctx);

#endif
