#include "field/transfer.h"

#include <string.h>

#include "base/limits.h"
#include "spectral/legendre.h"

enum { MOST_POINTS = ONDA_MAX_DEGREE + 1 };

static bool is_same(const onda_element *a, const onda_element *b)
{
    return a->patch == b->patch && a->u0 == b->u0 && a->u1 == b->u1 && a->v0 == b->v0 && a->v1 == b->v1;
}

static void copy(const onda_piecewise *from, int32_t old, const onda_piecewise *to, int32_t e)
{
    const int32_t *before = from->degree[old], *now = to->degree[e];
    for (int32_t j = 0; j <= onda_min(before[1], now[1]); j++)
        memcpy(to->coefficients + to->offset[e] + j * (now[0] + 1),
               from->coefficients + from->offset[old] + j * (before[0] + 1),
               sizeof(onda_complex) * (size_t)(onda_min(before[0], now[0]) + 1));
}

/* A point is first looked for where the last one was. */
static onda_complex value_near(const onda_piecewise *from, onda_point at, int32_t *element, double place[2])
{
    if (*element < 0 || !onda_mesh_invert(from->mesh, *element, at, &place[0], &place[1]))
        *element = onda_mesh_locate(from->mesh, at, &place[0], &place[1]);
    return *element < 0 ? 0 : onda_piecewise_value(from, *element, place[0], place[1]);
}

static void interpolate(const onda_piecewise *from, const onda_piecewise *to, int32_t e)
{
    const int32_t n[2] = {to->degree[e][0] + 1, to->degree[e][1] + 1};
    double node[2][MOST_POINTS], weight[2][MOST_POINTS], p[MOST_POINTS], place[2] = {0, 0};
    onda_complex *c = to->coefficients + to->offset[e];
    for (int32_t d = 0; d < 2; d++) onda_gauss(n[d], node[d], weight[d]);
    for (int32_t b = 0, element = -1; b < n[1]; b++) {
        onda_frame frames[MOST_POINTS];
        onda_complex row[MOST_POINTS] = {0};
        onda_mesh_map(to->mesh, e, n[0], node[0], 1, &node[1][b], frames);
        for (int32_t a = 0; a < n[0]; a++) {
            const onda_complex value = weight[0][a] * value_near(from, frames[a].at, &element, place);
            onda_legendre(n[0] - 1, node[0][a], p, NULL);
            for (int32_t i = 0; i < n[0]; i++) row[i] += (i + 0.5) * p[i] * value;
        }
        onda_legendre(n[1] - 1, node[1][b], p, NULL);
        for (int32_t j = 0; j < n[1]; j++)
            for (int32_t i = 0; i < n[0]; i++) c[i + n[0] * j] += (j + 0.5) * p[j] * weight[1][b] * row[i];
    }
}

void onda_piecewise_transfer(const onda_piecewise *from, const onda_piecewise *to)
{
    memset(to->coefficients, 0, sizeof(onda_complex) * to->offset[to->mesh->element_count]);
#pragma omp parallel for schedule(dynamic, 16)
    for (int32_t e = 0; e < to->mesh->element_count; e++) {
        const onda_element *element = &to->mesh->elements[e];
        double u, v;
        const int32_t old =
            from->mesh == to->mesh ? e : onda_mesh_locate(from->mesh, element->center, &u, &v);
        if (old >= 0 && is_same(&from->mesh->elements[old], element))
            copy(from, old, to, e);
        else
            interpolate(from, to, e);
    }
}
