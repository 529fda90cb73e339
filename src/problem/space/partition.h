/* partition.h: divides the elements among the ranks. */
#ifndef ONDA_PROBLEM_SPACE_PARTITION_H
#define ONDA_PROBLEM_SPACE_PARTITION_H

#include "problem/space/space.h"

/* Cuts a Z-order curve through the elements into `ranks` stretches of about equal cost. The curve's cells are
 * halved by cost, not by size, so each stretch is one cell and has straight sides. */
onda_status onda_partition(const onda_space *space, int32_t ranks, int32_t *owner, onda_context *ctx);

#endif
