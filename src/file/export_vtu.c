/* export_vtu.c: a field on its elements, in VTK's XML format. Elements share no points, so that hanging
 * nodes and jumps need no special case. Cells are linear: VTK's high-order cells interpolate at equally
 * spaced points, which is unstable at these degrees. */
#include "base/memory.h"
#include "file/export.h"
#include "file/output.h"

enum { VTK_QUAD = 9, LEAST_CUTS = 4, CUTS_WITHOUT_POLYNOMIALS = 16 };

typedef struct {
    size_t point_count, cell_count;
    double *xyz, *re, *im, *magnitude;
    int64_t *corners, *offsets;
    int32_t *element, *region, *degree;
    uint8_t *types;
} grid;

/* One row of an element's points. */
typedef struct {
    double t[ONDA_MAX_CUTS + 1];
    onda_frame frames[ONDA_MAX_CUTS + 1];
    onda_point at[ONDA_MAX_CUTS + 1];
    onda_jet known[ONDA_MAX_CUTS + 1];
} row;

static int32_t degree_of(const onda_field *field, int32_t e)
{
    return field->polynomials ? onda_max(field->polynomials->degree[e][0], field->polynomials->degree[e][1])
                              : 0;
}

static int32_t cuts_of(const onda_field *field, int32_t e, int32_t asked)
{
    if (!onda_field_is_physical(field, e)) return 0;
    if (asked > 0) return asked;
    return field->polynomials ? onda_max(degree_of(field, e), LEAST_CUTS) : CUTS_WITHOUT_POLYNOMIALS;
}

static void add_cells(const onda_field *field, int32_t e, int32_t cuts, grid *out)
{
    for (int64_t j = 0; j < cuts; j++)
        for (int64_t i = 0; i < cuts; i++) {
            const size_t cell = out->cell_count++;
            const int64_t first = (int64_t)out->point_count + i + (cuts + 1) * j;
            const int64_t around[4] = {first, first + 1, first + cuts + 2, first + cuts + 1};
            for (size_t k = 0; k < 4; k++) out->corners[4 * cell + k] = around[k];
            out->offsets[cell] = 4 * (int64_t)(cell + 1);
            out->types[cell] = VTK_QUAD;
            out->element[cell] = e + 1;
            out->region[cell] = field->mesh->elements[e].region;
            out->degree[cell] = degree_of(field, e);
        }
}

static onda_status add_points(const onda_field *field, int32_t e, int32_t cuts, grid *out, onda_context *ctx)
{
    const double weight = onda_field_weight(field, field->mesh->elements[e].region);
    row line;
    for (int32_t i = 0; i <= cuts; i++) line.t[i] = 2.0 * i / cuts - 1;
    for (int32_t j = 0; j <= cuts; j++) {
        onda_mesh_map(field->mesh, e, cuts + 1, line.t, 1, &line.t[j], line.frames);
        for (int32_t i = 0; i <= cuts; i++) line.at[i] = line.frames[i].at;
        if (weight != 0)
            ONDA_TRY(
                field->analytic.sample(field->analytic.state, (size_t)cuts + 1, line.at, line.known, ctx));
        for (int32_t i = 0; i <= cuts; i++) {
            const size_t point = out->point_count++;
            onda_complex value = weight != 0 ? weight * line.known[i].value : 0;
            if (field->polynomials)
                value += onda_piecewise_value(field->polynomials, e, line.t[i], line.t[j]);
            out->xyz[3 * point] = line.at[i].x;
            out->xyz[3 * point + 1] = line.at[i].y;
            out->re[point] = creal(value);
            out->im[point] = cimag(value);
            out->magnitude[point] = cabs(value);
        }
    }
    return ONDA_OK;
}

static onda_status build(const onda_field *field, int32_t asked, onda_arena *arena, grid *out)
{
    const int32_t count = field->mesh->element_count;
    size_t points = 0, cells = 0;
    for (int32_t e = 0; e < count; e++) {
        const size_t cuts = (size_t)cuts_of(field, e, asked);
        if (cuts > 0) points += (cuts + 1) * (cuts + 1);
        cells += cuts * cuts;
    }
    if (48.0 * (double)points + 53.0 * (double)cells > onda_memory_available())
        return onda_fail(arena->ctx, ONDA_EMEMORY, "%zu cells do not fit in memory; ask for fewer 'cuts'",
                         cells);
    *out = (grid){.xyz = ONDA_TAKE(arena, double, 3 * points),
                  .re = ONDA_TAKE(arena, double, points),
                  .im = ONDA_TAKE(arena, double, points),
                  .magnitude = ONDA_TAKE(arena, double, points),
                  .corners = ONDA_TAKE(arena, int64_t, 4 * cells),
                  .offsets = ONDA_TAKE(arena, int64_t, cells),
                  .element = ONDA_TAKE(arena, int32_t, cells),
                  .region = ONDA_TAKE(arena, int32_t, cells),
                  .degree = ONDA_TAKE(arena, int32_t, cells),
                  .types = ONDA_TAKE(arena, uint8_t, cells)};
    if (arena->failed) return ONDA_EMEMORY;
    for (int32_t e = 0; e < count; e++) {
        const int32_t cuts = cuts_of(field, e, asked);
        if (cuts == 0) continue;
        ONDA_TRY(onda_progress(arena->ctx, "sampling", (double)e / count));
        add_cells(field, e, cuts, out);
        ONDA_TRY(add_points(field, e, cuts, out, arena->ctx));
    }
    return ONDA_OK;
}

/* Base 64 of the size in eight bytes, followed by the data. */
static onda_status write_encoded(FILE *stream, const void *data, uint64_t size, onda_context *ctx)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    const unsigned char *head = (const unsigned char *)&size, *body = data;
    const uint64_t total = sizeof size + size;
    for (uint64_t first = 0; first < total; first += 3) {
        if (first % (1U << 20) == 0) ONDA_TRY(onda_progress(ctx, "writing", -1));
        uint32_t bits = 0;
        for (uint64_t i = first; i < first + 3; i++) {
            bits <<= 8;
            if (i < total) bits |= i < sizeof size ? head[i] : body[i - sizeof size];
        }
        for (uint32_t k = 0; k < 4; k++)
            (void)putc_unlocked(first + k <= total ? digits[(bits >> (18 - 6 * k)) & 63] : '=', stream);
    }
    return ONDA_OK;
}

static onda_status write_vtu(const void *content, FILE *stream, onda_context *ctx)
{
    const grid *g = content;
    const size_t points = g->point_count, cells = g->cell_count;
    const struct {
        const char *before, *attributes;
        const void *data;
        size_t size;
    } arrays[] = {
        {"<Points>\n", "type=\"Float64\" NumberOfComponents=\"3\"", g->xyz, 24 * points},
        {"</Points>\n<Cells>\n", "type=\"Int64\" Name=\"connectivity\"", g->corners, 32 * cells},
        {"", "type=\"Int64\" Name=\"offsets\"", g->offsets, 8 * cells},
        {"", "type=\"UInt8\" Name=\"types\"", g->types, cells},
        {"</Cells>\n<PointData Scalars=\"re\">\n", "type=\"Float64\" Name=\"re\"", g->re, 8 * points},
        {"", "type=\"Float64\" Name=\"im\"", g->im, 8 * points},
        {"", "type=\"Float64\" Name=\"abs\"", g->magnitude, 8 * points},
        {"</PointData>\n<CellData>\n", "type=\"Int32\" Name=\"element\"", g->element, 4 * cells},
        {"", "type=\"Int32\" Name=\"region\"", g->region, 4 * cells},
        {"", "type=\"Int32\" Name=\"degree\"", g->degree, 4 * cells},
    };
    (void)fprintf(
        stream,
        "<?xml version=\"1.0\"?>\n"
        "<VTKFile type=\"UnstructuredGrid\" version=\"1.0\" byte_order=\"%s\" header_type=\"UInt64\">\n"
        "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n",
        onda_is_little_endian() ? "LittleEndian" : "BigEndian", points, cells);
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++) {
        (void)fprintf(stream, "%s<DataArray %s format=\"binary\">\n", arrays[i].before, arrays[i].attributes);
        ONDA_TRY(write_encoded(stream, arrays[i].data, arrays[i].size, ctx));
        (void)fputs("\n</DataArray>\n", stream);
    }
    (void)fputs("</CellData>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
    return ONDA_OK;
}

onda_status onda_export_vtu(const onda_field *field, int32_t cuts, const char *path, onda_context *ctx)
{
    if (cuts < 0 || cuts > ONDA_MAX_CUTS)
        return onda_fail(ctx, ONDA_EINPUT, "'cuts' must be at most %d, got %d", ONDA_MAX_CUTS, cuts);
    onda_arena arena = {.ctx = ctx};
    grid content;
    onda_status status = build(field, cuts, &arena, &content);
    if (status == ONDA_OK) status = onda_write_file(path, write_vtu, &content, ctx);
    onda_arena_release(&arena);
    return status;
}
