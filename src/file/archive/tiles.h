/* tiles.h: a user's function of x and y, as Chebyshev series on a quadtree, so that no code need be saved. */
#ifndef ONDA_FILE_ARCHIVE_TILES_H
#define ONDA_FILE_ARCHIVE_TILES_H

#include "file/archive/archive.h"
#include "spectral/series.h"

typedef struct {
    onda_formula f; /* it gives NaN where it has no value */
    onda_box box;
    double noise; /* the relative scatter that its values may have */
    int32_t most_tiles;
} onda_series_tiles;

/* Follows it to 1e-13 of its size, or to its noise. *missed is the share of the box where that failed. */
onda_status onda_archive_put_tiles(onda_archive *archive, const char *group, const onda_series_tiles *tiling,
                                   double *missed);

/* It borrows its arrays from the archive. */
typedef struct {
    onda_box box;
    const int32_t (*tree)[2];
    const onda_complex *terms;
    size_t tree_bytes, term_bytes;
    bool is_whole;
} onda_tiles;

onda_status onda_archive_get_tiles(onda_archive *archive, const char *group, onda_tiles *out);

/* False outside the box, and where the function was missed. */
bool onda_tiles_at(const onda_tiles *tiles, onda_point at, onda_complex *out);

#endif
