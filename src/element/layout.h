/* layout.h: how an element's unknowns are ordered, and the eight symmetries of the reference square.
 *
 * A tensor holds the coefficient of N_i(u) N_j(v) at i + (pu + 1) j. The boundary vector holds the four
 * vertices, then modes 2..p of each side, both in the mesh's order; retained interior modes follow. */
#ifndef ONDA_LAYOUT_H
#define ONDA_LAYOUT_H

#include "base/numbers.h"

static inline int32_t onda_tensor_size(const int32_t degree[2])
{
    return (degree[0] + 1) * (degree[1] + 1);
}

static inline int32_t onda_boundary_size(const int32_t degree[2])
{
    return 2 * (degree[0] + degree[1]);
}

/* The direction that a side runs along: v (1) for sides 0 and 1, u (0) for sides 2 and 3. */
static inline int32_t onda_side_direction(int32_t side)
{
    return side < 2;
}

/* The place of N_i(u) N_j(v) when the boundary vector is followed by the interior. */
static inline int32_t onda_layout_place(const int32_t degree[2], int32_t i, int32_t j)
{
    const int32_t along_u = degree[0] - 1, along_v = degree[1] - 1;
    if (i < 2) return j < 2 ? i + 2 * j : 4 + i * along_v + j - 2;
    if (j < 2) return 4 + 2 * along_v + j * along_u + i - 2;
    return onda_boundary_size(degree) + i - 2 + along_u * (j - 2);
}

/* An element is its operator's square with u and v first flipped, then swapped, as these bits say. */
enum { ONDA_FLIP_U = 1, ONDA_FLIP_V = 2, ONDA_SWAP = 4, ONDA_SYMMETRIES = 8 };

/* The element's N_i(u) N_j(v) is the returned sign times the operator's N_index[0] N_index[1]. */
static inline double onda_symmetry_mode(int32_t symmetry, int32_t i, int32_t j, int32_t index[2])
{
    double sign = 1;
    index[0] = symmetry & ONDA_SWAP ? j : i;
    index[1] = symmetry & ONDA_SWAP ? i : j;
    for (int32_t d = 0; d < 2; d++) {
        if (!(symmetry & (ONDA_FLIP_U << d))) continue;
        if (index[d] < 2)
            index[d] = 1 - index[d];
        else if (index[d] % 2)
            sign = -sign;
    }
    return sign;
}

/* Where function k of an element's side (its two ends, then its modes) is in the operator's boundary vector.
 */
static inline int32_t onda_side_place(const int32_t operator_degree[2], int32_t symmetry, int32_t side,
                                      int32_t k, double *sign)
{
    int32_t index[2];
    *sign = side < 2 ? onda_symmetry_mode(symmetry, side, k, index)
                     : onda_symmetry_mode(symmetry, k, side - 2, index);
    return onda_layout_place(operator_degree, index[0], index[1]);
}

#endif
