/* saved_orders.h: where a periodic scene's orders are taken from its field, and how many, in an archive. */
#ifndef ONDA_STUDY_SAVED_ORDERS_H
#define ONDA_STUDY_SAVED_ORDERS_H

#include "file/archive/archive.h"
#include "wave/measure/diffraction.h"

onda_status onda_archive_put_diffraction(onda_archive *archive, const onda_diffraction *diffraction);

/* The caller owns *out, also on failure. */
onda_status onda_archive_get_diffraction(onda_archive *archive, const onda_scene *scene,
                                         const onda_piecewise *field, const onda_incident *incident,
                                         onda_diffraction **out);

#endif
