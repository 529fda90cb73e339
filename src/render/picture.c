#include "render/picture.h"

#include "base/memory.h"

typedef struct {
    onda_pixels pixels;
    cairo_surface_t *image;
    uint32_t *data;
    onda_color_scale scale;
    onda_overflow *overflow;
} picture;

static onda_status begin(picture *p, const onda_canvas *canvas, const onda_view *view, onda_color_scale scale,
                         onda_overflow *overflow, onda_context *ctx)
{
    const double columns = fmax(1, round(view->width * canvas->dpi / 72));
    const double rows = fmax(1, round(view->height * canvas->dpi / 72));
    ONDA_TRY(onda_check_pixel_count(columns, rows, ctx));
    *overflow = (onda_overflow){0};
    *p = (picture){
        .pixels = {view->box, (int32_t)columns, (int32_t)rows}, .scale = scale, .overflow = overflow};
    p->image = cairo_image_surface_create(CAIRO_FORMAT_RGB24, p->pixels.columns, p->pixels.rows);
    p->data = (uint32_t *)cairo_image_surface_get_data(p->image);
    if (p->data) return ONDA_OK;
    cairo_surface_destroy(p->image);
    return onda_fail(ctx, ONDA_EMEMORY, "out of memory for %.0f by %.0f pixels", columns, rows);
}

/* Draws the picture unless making it failed, and frees it. */
static onda_status finish(picture *p, onda_canvas *canvas, const onda_view *view, onda_status status)
{
    if (status == ONDA_OK) {
        cairo_t *cairo = canvas->cairo;
        cairo_surface_mark_dirty(p->image);
        cairo_save(cairo);
        cairo_translate(cairo, view->left, view->top);
        cairo_scale(cairo, view->width / p->pixels.columns, view->height / p->pixels.rows);
        cairo_set_source_surface(cairo, p->image, 0, 0);
        cairo_pattern_set_filter(cairo_get_source(cairo), CAIRO_FILTER_NEAREST);
        cairo_paint(cairo);
        cairo_restore(cairo);
    }
    cairo_surface_destroy(p->image);
    return status;
}

static void color_row(void *state, int32_t row, const double *values)
{
    const picture *p = state;
    const onda_color_scale s = p->scale;
    const double low = s.is_logarithmic ? log(s.low) : s.low;
    const double steps_per_unit = s.count / ((s.is_logarithmic ? log(s.high) : s.high) - low);
    const int32_t columns = p->pixels.columns;
    uint32_t *out = p->data + (size_t)columns * (size_t)row;
    bool has_lower = false, has_higher = false;
    for (int32_t i = 0; i < columns; i++) {
        const double step = ((s.is_logarithmic ? log(fabs(values[i])) : values[i]) - low) * steps_per_unit;
        onda_color color = 0xFFFFFF;
        if (step >= 0 && step < s.count) {
            color = s.colors[(int32_t)step];
        } else if (!isnan(step)) {
            color = s.colors[step < 0 ? 0 : s.count - 1];
            has_lower |= step < -1;
            has_higher |= step > s.count + 1;
        }
        out[i] = 0xFF000000 | color;
    }
#pragma omp critical(onda_overflow)
    {
        p->overflow->has_lower |= has_lower;
        p->overflow->has_higher |= has_higher;
    }
}

/* An error in the field that moves no colour by more than an eighth of a step. */
static double invisible_error(onda_part part, onda_color_scale scale)
{
    if (part == ONDA_PART_PHASE) return 0;
    const double span =
        scale.is_logarithmic ? scale.low * log(scale.high / scale.low) : scale.high - scale.low;
    const double error = span / (8 * fmax(scale.count, 255));
    if (part != ONDA_PART_INTENSITY) return error;
    return error / (2 * sqrt(fabs(scale.is_logarithmic ? scale.low : scale.high) + span));
}

onda_status onda_picture_of_field(onda_canvas *canvas, const onda_view *view, const onda_field *field,
                                  onda_quantity quantity, onda_color_scale scale, onda_overflow *overflow,
                                  onda_context *ctx)
{
    picture p;
    ONDA_TRY(begin(&p, canvas, view, scale, overflow, ctx));
    quantity.slack = invisible_error(quantity.part, scale);
    return finish(&p, canvas, view,
                  onda_raster(field, quantity, p.pixels, (onda_row_sink){color_row, &p}, ctx));
}

/* Bilinear between the centres round (x, y), in cells. Next to a missing value it is the nearest cell's, and
 * so it is where the values differ by more than `jump`, lest it draw colours that are not there. */
static double value_at(const onda_cells *cells, double x, double y, double jump)
{
    if (!(x >= 0 && x < cells->columns && y >= 0 && y < cells->rows)) return NAN;
    const size_t columns = (size_t)cells->columns;
    const double nearest = cells->values[(size_t)x + columns * (size_t)y];
    if (!cells->is_smooth) return nearest;
    const double u = fmax(0, x - 0.5), v = fmax(0, y - 0.5);
    const int32_t i = (int32_t)u, j = (int32_t)v, right = onda_min(i + 1, cells->columns - 1);
    const double *below = cells->values + columns * j;
    const double *above = cells->values + columns * onda_min(j + 1, cells->rows - 1);
    const double s = u - i, t = v - j;
    const double value =
        (1 - t) * ((1 - s) * below[i] + s * below[right]) + t * ((1 - s) * above[i] + s * above[right]);
    const double spread = fmax(fabs(below[i] - above[right]), fabs(below[right] - above[i]));
    return isfinite(value) && spread <= jump ? value : nearest;
}

static onda_status color_cells(picture *p, const onda_cells *cells, onda_context *ctx)
{
    const onda_box box = cells->box;
    const double jump = p->scale.is_logarithmic ? INFINITY : 0.75 * (p->scale.high - p->scale.low);
    double *values = ONDA_NEW(double, p->pixels.columns, ctx);
    if (!values) return ONDA_EMEMORY;
    for (int32_t row = 0; row < p->pixels.rows; row++) {
        if (onda_progress(ctx, "drawing", (double)row / p->pixels.rows) != ONDA_OK) break;
        for (int32_t i = 0; i < p->pixels.columns; i++) {
            const onda_point at = onda_pixel_center(&p->pixels, i, row);
            values[i] = value_at(cells, (at.x - box.x0) / (box.x1 - box.x0) * cells->columns,
                                 (at.y - box.y0) / (box.y1 - box.y0) * cells->rows, jump);
        }
        color_row(p, row, values);
    }
    onda_free(values);
    return onda_status_of(ctx);
}

onda_status onda_picture_of_cells(onda_canvas *canvas, const onda_view *view, const onda_cells *cells,
                                  onda_color_scale scale, onda_overflow *overflow, onda_context *ctx)
{
    picture p;
    ONDA_TRY(begin(&p, canvas, view, scale, overflow, ctx));
    return finish(&p, canvas, view, color_cells(&p, cells, ctx));
}
