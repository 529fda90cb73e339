#include "element/vector/basis.h"

#include "spectral/legendre.h"

const onda_jet_recipe ONDA_JET_RECIPES[ONDA_JETS] = {
    [ONDA_E_U] = {{true, false}, {1, 1, 0, 0}},  [ONDA_E_V] = {{false, true}, {1, 0, 1, 0}},
    [ONDA_CURL] = {{true, true}, {0, -1, 1, 0}}, [ONDA_V] = {{false, false}, {0, 0, 0, 1}},
    [ONDA_V_U] = {{true, false}, {0, 0, 0, 1}},  [ONDA_V_V] = {{false, true}, {0, 0, 0, 1}}};

int32_t onda_vector_rows(const int32_t degree[2], int32_t *row)
{
    const int32_t n = degree[0] + 1, size = onda_tensor_size(degree), sides = onda_boundary_size(degree);
    const int32_t bubbles = size - sides, inner = 3 * bubbles + degree[0] + degree[1] - 2;
    int32_t *phi = row, *along_u = phi + size, *along_v = along_u + size, *third = along_v + size;
    for (int32_t at = 0, next = bubbles; at < size; at++) {
        const int32_t i = at % n, j = at / n, place = onda_layout_place(degree, i, j);
        third[at] = place < sides ? inner + 2 * place : place - sides;
        phi[at] = place < sides ? inner + 2 * place + 1 : inner - bubbles + place - sides;
        along_u[at] = along_v[at] = -1;
        if (i >= 1 && j >= 2) along_u[at] = next++;
        if (i >= 2 && j == 1) along_v[at] = next++;
        if (i < 2 && j == 1) along_v[at] = inner + 2 * sides + i;
        if (i == 1 && j < 2) along_u[at] = inner + 2 * sides + 2 + j;
    }
    return inner;
}

static onda_factor factor_of(const onda_vector_grid *grid, int32_t jet, int32_t d, bool transposed)
{
    const onda_rule *rule = grid->rule[d];
    const double *table = ONDA_JET_RECIPES[jet].has_slope[d] ? rule->slope : rule->basis;
    return transposed ? (onda_factor){table, grid->degree[d] + 1, rule->n, rule->n, true}
                      : (onda_factor){table, rule->n, grid->degree[d] + 1, rule->n, false};
}

void onda_jet_sample(const onda_vector_grid *grid, int32_t jet, const onda_complex *coefficients,
                     onda_complex *scratch, onda_complex *values)
{
    const int32_t size = onda_tensor_size(grid->degree);
    for (int32_t i = 0; i < size; i++) scratch[i] = 0;
    for (int32_t t = 0; t < ONDA_TENSORS; t++, coefficients += size)
        if (ONDA_JET_RECIPES[jet].sign[t] != 0)
            onda_row_add((double *)scratch, ONDA_JET_RECIPES[jet].sign[t], (const double *)coefficients,
                         2 * size);
    onda_tensor_apply(factor_of(grid, jet, 0, false), factor_of(grid, jet, 1, false), scratch, scratch + size,
                      values);
}

void onda_jet_test(const onda_vector_grid *grid, int32_t jet, const onda_complex *values,
                   onda_complex *scratch, onda_complex *load)
{
    const int32_t size = onda_tensor_size(grid->degree);
    onda_tensor_apply(factor_of(grid, jet, 0, true), factor_of(grid, jet, 1, true), values, scratch + size,
                      scratch);
    for (int32_t t = 0; t < ONDA_TENSORS; t++, load += size)
        if (ONDA_JET_RECIPES[jet].sign[t] != 0)
            onda_row_add((double *)load, ONDA_JET_RECIPES[jet].sign[t], (const double *)scratch, 2 * size);
}

void onda_jets_at(const int32_t degree[2], const onda_complex *coefficients, double u, double v,
                  onda_complex jets[ONDA_JETS])
{
    double value[2][ONDA_MAX_MODES], slope[2][ONDA_MAX_MODES];
    onda_basis(degree[0], u, value[0], slope[0]);
    onda_basis(degree[1], v, value[1], slope[1]);
    const ptrdiff_t size = onda_tensor_size(degree);
    for (int32_t jet = 0; jet < ONDA_JETS; jet++) jets[jet] = 0;
    for (int32_t j = 0; j <= degree[1]; j++) {
        onda_complex by_value[ONDA_TENSORS] = {0}, by_slope[ONDA_TENSORS] = {0};
        for (int32_t i = 0; i <= degree[0]; i++, coefficients++)
            for (int32_t t = 0; t < ONDA_TENSORS; t++) {
                by_value[t] += value[0][i] * coefficients[t * size];
                by_slope[t] += slope[0][i] * coefficients[t * size];
            }
        jets[ONDA_E_U] += value[1][j] * (by_slope[ONDA_PHI] + by_slope[ONDA_ALONG_U]);
        jets[ONDA_E_V] += slope[1][j] * (by_value[ONDA_PHI] + by_value[ONDA_ALONG_V]);
        jets[ONDA_CURL] += slope[1][j] * (by_slope[ONDA_ALONG_V] - by_slope[ONDA_ALONG_U]);
        jets[ONDA_V] += value[1][j] * by_value[ONDA_THIRD];
        jets[ONDA_V_U] += value[1][j] * by_slope[ONDA_THIRD];
        jets[ONDA_V_V] += slope[1][j] * by_value[ONDA_THIRD];
    }
}
