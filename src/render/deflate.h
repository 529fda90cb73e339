/* deflate.h: a quick compressor (RFC 1951) for the rows of a large PNG.
 *
 * It looks for repeats only at whole pixels and uses the fixed codes. On a colour-mapped picture it is
 * several times as fast as zlib's fastest level, which would otherwise take most of the time of a figure. */
#ifndef ONDA_DEFLATE_H
#define ONDA_DEFLATE_H

#include <stddef.h>
#include <stdint.h>

enum { ONDA_DEFLATE_PADDING = 8 };

/* Room for the output from `size` bytes. */
static inline size_t onda_deflate_bound(size_t size)
{
    return size + size / 8 + 32;
}

/* Each row is one byte, then three for each pixel; ONDA_DEFLATE_PADDING more bytes must be readable after the
 * last. Writes blocks that are not final and end on a byte, and returns their size. */
size_t onda_deflate_rows(const unsigned char *raw, int32_t columns, int32_t rows, unsigned char *out);

#endif
