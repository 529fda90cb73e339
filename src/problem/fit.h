/* fit.h: whether a mesh that the user supplies was made for a problem's shapes. */
#ifndef ONDA_FIT_H
#define ONDA_FIT_H

#include "mesh/mesh.h"

/* ONDA_EINPUT unless the mesh has this domain and these regions, in this order. With no regions, it may have
 * any: they then only place its edges. */
onda_status onda_check_fit(const onda_mesh *mesh, const onda_shape *domain, int32_t region_count,
                           const onda_shape *const *regions, onda_context *ctx);

#endif
