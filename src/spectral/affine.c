#include "spectral/affine.h"

#include "base/limits.h"
#include "spectral/legendre.h"

/* For i >= 1, N_i' is a multiple of the orthonormal Legendre polynomial p_{i-1}, and equals it for i >= 2.
 * So the block i, j >= 2 is that of a L, where p(a x + b) = L p(x), and columns 0 and 1 are end values.
 * With x p_k = c_{k+1} p_{k+1} + c_k p_{k-1} and J the matrix of that recurrence, the rows of L obey
 *   c_{k+1} l_{k+1} = l_k (a J + b) - c_k l_{k-1}. */
void onda_affine_basis(int32_t degree, double a, double b, double *matrix)
{
    enum { ROOM = ONDA_MAX_DEGREE + 2 };
    const size_t size = (size_t)degree + 1;
    double c[ROOM] = {0}, left[ROOM], right[ROOM], rows[2][ROOM] = {{1}};

    for (size_t k = 1; k < size; k++) c[k] = (double)k / sqrt(4.0 * (double)(k * k) - 1);
    onda_basis(degree, b - a, left, NULL);
    onda_basis(degree, b + a, right, NULL);
    for (size_t i = 0; i < size; i++) {
        matrix[i * size] = left[i];
        matrix[i * size + 1] = right[i];
        for (size_t j = 2; j < size; j++) matrix[i * size + j] = 0;
    }
    for (size_t k = 0; k + 2 < size; k++) {
        const double *row = rows[k % 2];
        double *next = rows[(k + 1) % 2]; /* holds l_{k-1} */
        for (size_t j = 0; j <= k + 1; j++) {
            const double shifted = (j > 0 ? c[j] * row[j - 1] : 0) + c[j + 1] * row[j + 1];
            next[j] = (a * shifted + b * row[j] - c[k] * next[j]) / c[k + 1];
            if (j > 0) matrix[(k + 2) * size + j + 1] = a * next[j];
        }
    }
}
