#include "file/export.h"

#include "base/memory.h"
#include "file/output.h"

typedef struct {
    onda_sample_grid lattice;
    size_t count;
    onda_point *at;
    int32_t components;
    onda_complex *values; /* one component after another */
} samples;

static double between(double first, double last, int32_t i, int32_t count)
{
    return i == count - 1 ? last : first + (last - first) * i / (count - 1);
}

static onda_status write_csv(const void *content, FILE *stream, onda_context *ctx)
{
    const samples *table = content;
    (void)fputs(table->components == 1 ? "x,y,re,im\n" : "x,y,re_x,im_x,re_y,im_y,re_z,im_z\n", stream);
    for (size_t i = 0; i < table->count && !ferror(stream); i++) {
        if (i % 4096 == 0) ONDA_TRY(onda_progress(ctx, "writing", (double)i / (double)table->count));
        (void)fprintf(stream, "%.17g,%.17g", table->at[i].x, table->at[i].y);
        for (size_t k = i; k < table->count * table->components; k += table->count)
            (void)fprintf(stream, ",%.17g,%.17g", creal(table->values[k]), cimag(table->values[k]));
        (void)fputc('\n', stream);
    }
    return ONDA_OK;
}

/* Version 1.0: ten bytes of preamble, then a dictionary padded so that the data start at a multiple of 64. */
static onda_status write_npy(const void *content, FILE *stream, onda_context *ctx)
{
    enum { HEADER = 128 - 10 };
    const samples *table = content;
    const unsigned char preamble[] = {0x93, 'N', 'U', 'M', 'P', 'Y', 1, 0, HEADER, 0};
    char dictionary[HEADER];
    (void)snprintf(dictionary, sizeof dictionary,
                   "{'descr': '%cc16', 'fortran_order': False, 'shape': (%d, %d%s), }",
                   onda_is_little_endian() ? '<' : '>', table->lattice.ny, table->lattice.nx,
                   table->components == 1 ? "" : ", 3");
    (void)fwrite(preamble, 1, sizeof preamble, stream);
    (void)fprintf(stream, "%-*s\n", HEADER - 1, dictionary);
    for (size_t i = 0; i < table->count && !ferror(stream); i++)
        for (size_t k = i; k < table->count * table->components; k += table->count)
            (void)fwrite(&table->values[k], sizeof *table->values, 1, stream);
    return onda_status_of(ctx);
}

static onda_status export_lattice(onda_exported fields, onda_sample_grid lattice, onda_writer writer,
                                  const char *path, onda_context *ctx)
{
    if (lattice.nx < 2 || lattice.ny < 2)
        return onda_fail(ctx, ONDA_EINPUT, "a grid needs two points each way");
    onda_arena arena = {.ctx = ctx};
    samples table = {
        .lattice = lattice, .count = (size_t)lattice.nx * (size_t)lattice.ny, .components = fields.count};
    table.at = ONDA_TAKE(&arena, onda_point, table.count);
    table.values = ONDA_TAKE(&arena, onda_complex, table.count * fields.count);
    onda_status status = ONDA_EMEMORY;
    if (!arena.failed) {
        const onda_box box = lattice.box;
        onda_point *next = table.at;
        for (int32_t j = 0; j < lattice.ny; j++)
            for (int32_t i = 0; i < lattice.nx; i++)
                *next++ = (onda_point){between(box.x0, box.x1, i, lattice.nx),
                                       between(box.y0, box.y1, j, lattice.ny)};
        status = ONDA_OK;
        for (int32_t c = 0; status == ONDA_OK && c < fields.count; c++)
            status =
                onda_field_values(&fields.at[c], table.count, table.at, table.values + table.count * c, ctx);
    }
    if (status == ONDA_OK) status = onda_write_file(path, writer, &table, ctx);
    onda_arena_release(&arena);
    return status;
}

onda_status onda_export_csv(onda_exported fields, onda_sample_grid lattice, const char *path,
                            onda_context *ctx)
{
    return export_lattice(fields, lattice, write_csv, path, ctx);
}

onda_status onda_export_npy(onda_exported fields, onda_sample_grid lattice, const char *path,
                            onda_context *ctx)
{
    return export_lattice(fields, lattice, write_npy, path, ctx);
}
