/* components.h: the connected parts of a mesh, each of which is a problem of its own. */
#ifndef ONDA_PROBLEM_OPERATOR_COMPONENTS_H
#define ONDA_PROBLEM_OPERATOR_COMPONENTS_H

#include "problem/operator/surface.h"
#include "problem/space/space.h"

typedef struct {
    bool is_open;     /* it reaches the mesh's outer boundary, and not only holes that keep their label */
    bool is_anchored; /* a Dirichlet edge, a beta or a gamma fixes its level */
    int32_t edge;     /* one of its boundary */
} onda_component;

typedef struct {
    int32_t count;
    int32_t *of; /* by element */
    onda_component *list;
} onda_components;

/* gamma has a value at each point of the Robin surface. The arrays are taken from the arena. */
onda_status onda_find_components(const onda_space *space, const bool *edge_is_fixed,
                                 const onda_surface *robin, const onda_complex *gamma, onda_components *out,
                                 onda_arena *arena);

#endif
