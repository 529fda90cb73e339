/* partition.h: divides the elements among the ranks. */
#ifndef ONDA_PARTITION_H
#define ONDA_PARTITION_H

#include "problem/space.h"

/* Cuts a Hilbert curve through the elements into `ranks` stretches of equal cost. */
onda_status onda_partition(const onda_space *space, int32_t ranks, int32_t *owner, onda_context *ctx);

#endif
