/* census.h: refuses more objects than the limit on elements allows, before their boundaries are arranged. */
#ifndef ONDA_MESHER_CENSUS_H
#define ONDA_MESHER_CENSUS_H

#include "mesh/mesh.h"
#include "mesher/plan/options.h"

typedef onda_status (*onda_mesher)(const onda_mesh_options *options, onda_mesh **out, onda_context *ctx);

/* It costs nothing unless the shapes have a great many pieces. `mesher` is given small samples of them. */
onda_status onda_census_check(const onda_mesh_options *options, onda_mesher mesher, onda_context *ctx);

#endif
