#include "element/tables.h"

#include <lapacke.h>

#include "base/memory.h"
#include "spectral/legendre.h"

double onda_basis_mass(int32_t i, int32_t k)
{
    const int32_t low = onda_min(i, k), high = onda_max(i, k);
    const double m = high;
    if (high < 2) return low == high ? 2.0 / 3 : 1.0 / 3;
    if (low < 2 && high == 2) return -1 / sqrt(6.0);
    if (low < 2 && high == 3) return (low == 0 ? 1 : -1) / (3 * sqrt(10.0));
    if (low < 2) return 0;
    if (low == high) return 2 / ((2 * m + 1) * (2 * m - 3));
    return high == low + 2 ? -1 / ((2 * m - 3) * sqrt((2 * m - 1) * (2 * m - 5))) : 0;
}

static onda_rule *make_rule(int32_t n, onda_context *ctx)
{
    const size_t rows = (size_t)n, columns = 2 + 2 * ONDA_MAX_MODES + ONDA_MAX_POINTS + 2 * rows + 1;
    onda_rule *rule = onda_alloc(1, sizeof *rule + sizeof(double) * rows * columns, ctx);
    if (!rule) return NULL;
    rule->n = n;
    rule->node = (double *)(rule + 1);
    rule->weight = rule->node + rows;
    rule->basis = rule->weight + rows;
    rule->slope = rule->basis + rows * ONDA_MAX_MODES;
    rule->legendre = rule->slope + rows * ONDA_MAX_MODES;
    rule->analysis = rule->legendre + rows * ONDA_MAX_POINTS;
    rule->projection = rule->analysis + rows * rows;
    onda_gauss(n, rule->node, rule->weight);
    for (size_t i = 0; i < rows; i++) {
        double value[ONDA_MAX_POINTS], slope[ONDA_MAX_MODES];
        onda_basis(ONDA_MAX_DEGREE, rule->node[i], value, slope);
        for (size_t k = 0; k < ONDA_MAX_MODES; k++) {
            rule->basis[i + rows * k] = value[k];
            rule->slope[i + rows * k] = slope[k];
        }
        onda_legendre(ONDA_MAX_POINTS - 1, rule->node[i], value, NULL);
        for (size_t k = 0; k < ONDA_MAX_POINTS; k++) rule->legendre[i + rows * k] = value[k];
        for (size_t k = 0; k < rows; k++)
            rule->analysis[i + rows * k] = ((double)k + 0.5) * rule->weight[i] * value[k];
        double tail[2] = {0, 0}; /* sums of the Legendre coefficients from k on, by parity */
        for (size_t k = rows; k-- > 0;) {
            tail[k % 2] += rule->analysis[i + rows * k];
            if (k >= 2) rule->projection[i + rows * k] = sqrt(4.0 * (double)k - 2) * tail[k % 2];
        }
        rule->projection[i] = tail[0] - tail[1];
        rule->projection[i + rows] = tail[0] + tail[1];
    }
    return rule;
}

/* The mass of N_2..N_p is tridiagonal within each parity. */
static onda_eigenbasis *make_eigenbasis(int32_t degree, onda_context *ctx)
{
    enum { HALF = ONDA_MAX_DEGREE / 2 };
    const size_t size = (size_t)degree + 1;
    onda_eigenbasis *basis = onda_alloc(1, sizeof *basis + sizeof(double) * size * (size + 3), ctx);
    if (!basis) return NULL;
    basis->rotation = (double *)(basis + 1);
    basis->mass = basis->rotation + size * size;
    basis->tie[0] = basis->mass + size;
    basis->tie[1] = basis->tie[0] + size;
    basis->rotation[0] = basis->rotation[size + 1] = 1;
    for (int32_t first = 2; first <= onda_min(3, degree); first++) {
        const int32_t n = (degree - first) / 2 + 1;
        double diagonal[HALF], beside[HALF], vectors[HALF * HALF], work[2 * HALF];
        for (int32_t i = 0; i < n; i++) {
            diagonal[i] = onda_basis_mass(first + 2 * i, first + 2 * i);
            beside[i] = onda_basis_mass(first + 2 * i, first + 2 * i + 2);
        }
        if (LAPACKE_dsteqr_work(LAPACK_COL_MAJOR, 'I', n, diagonal, beside, vectors, n, work) != 0) {
            onda_record_failure(ctx, ONDA_EINTERNAL, "LAPACK found no eigenbasis of degree %d", degree);
            onda_free(basis);
            return NULL;
        }
        for (int32_t j = 0; j < n; j++) {
            const int32_t mode = first + 2 * j;
            const double *vector = onda_row(vectors, n, j);
            basis->mass[mode] = diagonal[j];
            for (int32_t s = 0; s < 2; s++) basis->tie[s][mode] = onda_basis_mass(s, first) * vector[0];
            for (int32_t i = 0; i < n; i++)
                onda_row(basis->rotation, degree + 1, mode)[first + 2 * i] = vector[i];
        }
    }
    return basis;
}

const onda_rule *onda_tables_rule(onda_tables *tables, int32_t n, onda_context *ctx)
{
    const onda_rule *rule = __atomic_load_n(&tables->rule[n], __ATOMIC_ACQUIRE);
    if (rule) return rule;
#pragma omp critical(onda_tables)
    {
        if (!tables->rule[n]) __atomic_store_n(&tables->rule[n], make_rule(n, ctx), __ATOMIC_RELEASE);
        rule = tables->rule[n];
    }
    return rule;
}

const onda_eigenbasis *onda_tables_eigenbasis(onda_tables *tables, int32_t degree, onda_context *ctx)
{
    const onda_eigenbasis *basis;
#pragma omp critical(onda_tables)
    {
        if (!tables->eigenbasis[degree]) tables->eigenbasis[degree] = make_eigenbasis(degree, ctx);
        basis = tables->eigenbasis[degree];
    }
    return basis;
}

void onda_tables_clear(onda_tables *tables)
{
    for (int32_t n = 0; n <= ONDA_MAX_POINTS; n++) onda_free(tables->rule[n]);
    for (int32_t p = 0; p < ONDA_MAX_MODES; p++) onda_free(tables->eigenbasis[p]);
    *tables = (onda_tables){0};
}
