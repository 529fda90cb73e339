/* Strips of rows are deflated separately. Each ends on a byte with no final block, so that together they
 * are one zlib stream; their checksums combine. */
#include "render/png.h"

#include <string.h>
#include <zlib.h>

#include "base/memory.h"
#include "base/numbers.h"
#include "render/deflate.h"

enum { STRIP_ROWS = 128, SMALL_PICTURE = 500000 /* pixels: few enough to compress hard */ };

typedef struct {
    unsigned char *bytes;
    size_t size, raw_size;
    uLong checksum;
} strip;

static void put_big_endian(unsigned char *out, uint32_t value)
{
    for (int i = 0; i < 4; i++) out[i] = (unsigned char)(value >> (24 - 8 * i));
}

static void write_chunk(FILE *stream, const char type[4], const unsigned char *data, size_t size)
{
    unsigned char head[8], tail[4];
    put_big_endian(head, (uint32_t)size);
    memcpy(head + 4, type, 4);
    put_big_endian(tail, (uint32_t)crc32(crc32(0, head + 4, 4), data, (uInt)size));
    (void)fwrite(head, 1, sizeof head, stream);
    (void)fwrite(data, 1, size, stream);
    (void)fwrite(tail, 1, sizeof tail, stream);
}

/* No filter: a picture from a colour map repeats its few colours, which differences would hide. */
static void pack_rows(const onda_bitmap *bitmap, int32_t first, int32_t count, unsigned char *out)
{
    const uint32_t *pixel = bitmap->pixels + (size_t)bitmap->columns * (size_t)first;
    for (int32_t row = 0; row < count; row++) {
        *out++ = 0;
        for (int32_t i = 0; i < bitmap->columns; i++, out += 3) {
            const uint32_t color = *pixel++;
            out[0] = (unsigned char)(color >> 16);
            out[1] = (unsigned char)(color >> 8);
            out[2] = (unsigned char)color;
        }
    }
}

static voidpf allocate(voidpf ctx, uInt count, uInt size)
{
    return onda_alloc(count, size, ctx);
}

static void release(voidpf ctx, voidpf block)
{
    (void)ctx;
    onda_free(block);
}

/* As onda_deflate_rows, but as small as zlib can make it. */
static size_t deflate_hard(unsigned char *raw, size_t size, unsigned char *out, onda_context *ctx)
{
    z_stream z = {.zalloc = allocate, .zfree = release, .opaque = ctx};
    if (deflateInit2(&z, Z_BEST_COMPRESSION, Z_DEFLATED, -MAX_WBITS, 8, Z_DEFAULT_STRATEGY) != Z_OK) {
        onda_record_failure(ctx, ONDA_EINTERNAL, "zlib could not start");
        return 0;
    }
    z.next_in = raw;
    z.avail_in = (uInt)size;
    z.next_out = out;
    z.avail_out = (uInt)onda_deflate_bound(size);
    if (deflate(&z, Z_SYNC_FLUSH) != Z_OK || z.avail_out == 0)
        onda_record_failure(ctx, ONDA_EINTERNAL, "zlib could not compress the picture");
    (void)deflateEnd(&z);
    return z.total_out;
}

static size_t raw_size(const onda_bitmap *bitmap, int32_t rows)
{
    return (size_t)rows * (1 + 3 * (size_t)bitmap->columns);
}

static void compress_strip(const onda_bitmap *bitmap, int32_t first, unsigned char *raw,
                           unsigned char *packed, strip *out, onda_context *ctx)
{
    const int32_t rows = onda_min(STRIP_ROWS, bitmap->rows - first);
    out->raw_size = raw_size(bitmap, rows);
    pack_rows(bitmap, first, rows, raw);
    out->checksum = adler32(1, raw, (uInt)out->raw_size);
    out->size = (int64_t)bitmap->columns * bitmap->rows < SMALL_PICTURE
                    ? deflate_hard(raw, out->raw_size, packed, ctx)
                    : onda_deflate_rows(raw, bitmap->columns, rows, packed);
    out->bytes = ONDA_NEW(unsigned char, out->size, ctx);
    if (out->bytes) memcpy(out->bytes, packed, out->size);
}

static void write_file(const onda_bitmap *bitmap, const strip *strips, int32_t count, FILE *stream)
{
    unsigned char header[13] = {[8] = 8, [9] = 2}; /* eight bits each of red, green and blue */
    unsigned char resolution[9] = {[8] = 1};       /* pixels per metre */
    unsigned char trailer[6] = {3, 0};             /* an empty final block, then the checksum */
    put_big_endian(header, (uint32_t)bitmap->columns);
    put_big_endian(header + 4, (uint32_t)bitmap->rows);
    put_big_endian(resolution, (uint32_t)lround(bitmap->dpi / 0.0254));
    memcpy(resolution + 4, resolution, 4);
    (void)fputs("\x89PNG\r\n\x1a\n", stream);
    write_chunk(stream, "IHDR", header, sizeof header);
    write_chunk(stream, "sRGB", (const unsigned char[]){0}, 1);
    write_chunk(stream, "pHYs", resolution, sizeof resolution);
    write_chunk(stream, "IDAT", (const unsigned char[]){0x78, 0x01}, 2); /* zlib's header */
    uLong checksum = 1;
    for (const strip *s = strips; s < strips + count; s++) {
        write_chunk(stream, "IDAT", s->bytes, s->size);
        checksum = adler32_combine(checksum, s->checksum, (z_off_t)s->raw_size);
    }
    put_big_endian(trailer + 2, (uint32_t)checksum);
    write_chunk(stream, "IDAT", trailer, sizeof trailer);
    write_chunk(stream, "IEND", trailer, 0);
}

onda_status onda_write_png(const void *content, FILE *stream, onda_context *ctx)
{
    const onda_bitmap *bitmap = content;
    const int32_t count = onda_divide_up(bitmap->rows, STRIP_ROWS);
    strip *strips = ONDA_NEW(strip, count, ctx);
    if (!strips) return ONDA_EMEMORY;
#pragma omp parallel
    {
        const size_t size = raw_size(bitmap, STRIP_ROWS) + ONDA_DEFLATE_PADDING;
        unsigned char *raw = ONDA_NEW(unsigned char, size + onda_deflate_bound(size), ctx);
#pragma omp for schedule(dynamic)
        for (int32_t s = 0; s < count; s++)
            if (raw && onda_progress(ctx, "compressing", (double)s / count) == ONDA_OK)
                compress_strip(bitmap, s * STRIP_ROWS, raw, raw + size, &strips[s], ctx);
        onda_free(raw);
    }
    if (onda_status_of(ctx) == ONDA_OK) write_file(bitmap, strips, count, stream);
    for (int32_t s = 0; s < count; s++) onda_free(strips[s].bytes);
    onda_free(strips);
    return onda_status_of(ctx);
}
