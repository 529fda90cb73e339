#include "problem/eigen/forms.h"

#include <string.h>

#include "element/library.h"

onda_status onda_element_forms_init(onda_element_forms *forms, const onda_space *space, int32_t element,
                                    onda_context *ctx)
{
    onda_medium medium = space->media[element];
    medium.samples[ONDA_AREA] = NULL;
    medium.mean.value[ONDA_AREA] = 1;
    *forms = (onda_element_forms){.degree = {space->degree[element][0], space->degree[element][1]}};
    const bool is_constant =
        space->mesh->elements[element].is_rectangle && !onda_medium_operator_varies(&medium);
    int32_t n[2] = {1, 1};
    if (!is_constant) onda_quadrature_size(forms->degree, &medium, n);
    ONDA_TRY(onda_effective_init(&forms->weighted, &medium, space->mesh, element, n, space->tables, ctx));
    if (is_constant) return ONDA_OK;
    for (int32_t d = 0; d < 2; d++)
        if (!(forms->rule[d] = onda_tables_rule(space->tables, n[d], ctx))) return ONDA_EMEMORY;
    for (int32_t c = 0; c < ONDA_COEFFICIENTS; c++)
        for (int32_t j = 0; j < n[1]; j++)
            for (int32_t i = 0; i < n[0]; i++)
                forms->weighted.value[c][i + n[0] * j] *=
                    forms->rule[0]->weight[i] * forms->rule[1]->weight[j];
    return ONDA_OK;
}

/* Turns a polynomial into the load of its product with a coefficient, in place. */
static void weigh(const onda_element_forms *forms, int32_t coefficient, onda_complex *u,
                  onda_complex *scratch)
{
    const int32_t *degree = forms->degree, *n = forms->weighted.n;
    const onda_complex *weighted = forms->weighted.value[coefficient];
    if (!forms->rule[0]) {
        double square[ONDA_MAX_MODES]; /* the integral of P_i^2 */
        for (int32_t i = 0; i <= degree[0]; i++) square[i] = 2.0 / (2 * i + 1);
        for (int32_t j = 0; j <= degree[1]; j++) {
            const onda_complex factor = weighted[0] * (2.0 / (2 * j + 1));
            for (int32_t i = 0; i <= degree[0]; i++) *u++ *= factor * square[i];
        }
        return;
    }
    onda_factor to_points[2], to_load[2];
    for (int32_t d = 0; d < 2; d++) {
        to_points[d] = (onda_factor){forms->rule[d]->legendre, n[d], degree[d] + 1, n[d], false};
        to_load[d] = (onda_factor){forms->rule[d]->legendre, degree[d] + 1, n[d], n[d], true};
    }
    onda_complex *values = scratch, *rest = scratch + ONDA_MAX_POINTS * ONDA_MAX_POINTS;
    onda_tensor_apply(to_points[0], to_points[1], u, rest, values);
    for (int32_t i = 0; i < n[0] * n[1]; i++) values[i] *= weighted[i];
    onda_tensor_apply(to_load[0], to_load[1], values, rest, u);
}

/* The lines of a tensor along one direction. */
typedef struct {
    int32_t degree, step, count, stride;
} lines;

static lines lines_along(const int32_t degree[2], int32_t d)
{
    return d == 0 ? (lines){degree[0], 1, degree[1] + 1, degree[0] + 1}
                  : (lines){degree[1], degree[0] + 1, degree[0] + 1, 1};
}

/* P_m' is the sum of (2k + 1) P_k over k = m - 1, m - 3, ... */
static void differentiate(lines along, onda_complex *c)
{
    for (int32_t line = 0; line < along.count; line++, c += along.stride) {
        onda_complex above[2] = {0, 0}; /* by parity */
        for (int32_t k = along.degree; k >= 0; k--) {
            above[k % 2] += c[k * along.step];
            c[k * along.step] = (2 * k + 1) * above[1 - k % 2];
        }
    }
}

/* load += the transpose of that, applied to c. */
static void add_by_parts(lines along, const onda_complex *c, onda_complex *load)
{
    for (int32_t line = 0; line < along.count; line++, c += along.stride, load += along.stride) {
        onda_complex below[2] = {0, 0};
        for (int32_t k = 0; k <= along.degree; k++) {
            below[k % 2] += (2 * k + 1) * c[k * along.step];
            load[k * along.step] += below[1 - k % 2];
        }
    }
}

void onda_form_apply(const onda_element_forms *forms, int32_t coefficient, const onda_complex *u,
                     onda_complex *load, onda_complex *scratch)
{
    const int32_t size = onda_tensor_size(forms->degree);
    onda_complex *own = scratch, *rest = scratch + size;
    if (coefficient > ONDA_YY) {
        memcpy(own, u, sizeof *u * (size_t)size);
        weigh(forms, coefficient, own, rest);
        for (int32_t i = 0; i < size; i++) load[i] += own[i];
        return;
    }
    for (int32_t of_u = 0; of_u < 2; of_u++) {
        const int32_t of_v = coefficient - ONDA_XX - of_u;
        if (of_v < 0 || of_v > 1) continue;
        memcpy(own, u, sizeof *u * (size_t)size);
        differentiate(lines_along(forms->degree, of_u), own);
        weigh(forms, coefficient, own, rest);
        add_by_parts(lines_along(forms->degree, of_v), own, load);
    }
}

/* N_0 and N_1 are (P_0 -+ P_1)/2, and N_k is (P_k - P_(k - 2))/sqrt(4k - 2). */
void onda_load_to_moments(const int32_t degree[2], onda_complex *load)
{
    for (int32_t d = 0; d < 2; d++) {
        const lines along = lines_along(degree, d);
        const int32_t end = along.count * along.stride;
        for (int32_t k = along.degree; k >= 2; k--) {
            const double scale = 1 / sqrt(4.0 * k - 2);
            onda_complex *own = load + k * along.step, *lower = own - 2 * along.step;
            for (int32_t i = 0; i < end; i += along.stride) own[i] = scale * (own[i] - lower[i]);
        }
        for (onda_complex *own = load; own < load + end; own += along.stride) {
            const onda_complex mean = own[0] / 2, tilt = own[along.step] / 2;
            own[0] = mean - tilt;
            own[along.step] = mean + tilt;
        }
    }
}
