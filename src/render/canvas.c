#include "render/canvas.h"

#include <cairo-pdf.h>
#include <cairo-svg.h>
#include <png.h>
#include <string.h>

#include "base/memory.h"
#include "file/output.h"

static cairo_status_t append(void *state, const unsigned char *data, unsigned int length)
{
    onda_canvas *canvas = state;
    onda_context unreported = {0};
    if (canvas->saving && onda_progress(canvas->saving, "compressing", -1) != ONDA_OK)
        return CAIRO_STATUS_WRITE_ERROR;
    if (ONDA_RESERVE(canvas->bytes, canvas->capacity, canvas->size + length, &unreported) != ONDA_OK)
        return CAIRO_STATUS_NO_MEMORY;
    if (length > 0) memcpy(canvas->bytes + canvas->size, data, length);
    canvas->size += length;
    return CAIRO_STATUS_SUCCESS;
}

static onda_status check_cairo(const onda_canvas *canvas, onda_context *ctx)
{
    cairo_status_t status = cairo_status(canvas->cairo);
    if (status == CAIRO_STATUS_SUCCESS) status = cairo_surface_status(canvas->surface);
    if (status == CAIRO_STATUS_SUCCESS) return ONDA_OK;
    return onda_fail(ctx, status == CAIRO_STATUS_NO_MEMORY ? ONDA_EMEMORY : ONDA_EINTERNAL,
                     "could not draw the figure: %s", cairo_status_to_string(status));
}

onda_status onda_check_pixel_count(double columns, double rows, onda_context *ctx)
{
    if (!(columns >= 1 && rows >= 1))
        return onda_fail(ctx, ONDA_EINPUT, "the figure has no pixels; raise 'dpi'");
    if (fmax(columns, rows) > ONDA_MAX_PIXELS_ACROSS || columns * rows > ONDA_MAX_PIXELS)
        return onda_fail(ctx, ONDA_ELIMIT,
                         "%.0f by %.0f pixels is past the limit of %d each way and %d million in all; "
                         "lower 'dpi' or 'width'",
                         columns, rows, ONDA_MAX_PIXELS_ACROSS, ONDA_MAX_PIXELS / 1000000);
    if (12 * columns * rows > onda_memory_available()) /* the page, a picture on it, and the file */
        return onda_fail(ctx, ONDA_EMEMORY,
                         "%.0f by %.0f pixels do not fit in memory; lower 'dpi' or 'width'", columns, rows);
    return ONDA_OK;
}

static cairo_surface_t *new_surface(onda_canvas *canvas, double width, double height)
{
    if (canvas->format == ONDA_SVG) {
        cairo_surface_t *surface = cairo_svg_surface_create_for_stream(append, canvas, width, height);
        cairo_svg_surface_set_document_unit(surface, CAIRO_SVG_UNIT_PT);
        return surface;
    }
    if (canvas->format == ONDA_PDF) {
        cairo_surface_t *surface = cairo_pdf_surface_create_for_stream(append, canvas, width, height);
        cairo_pdf_surface_set_metadata(surface, CAIRO_PDF_METADATA_CREATOR, "Onda");
        return surface;
    }
    const double scale = canvas->dpi / 72;
    return cairo_image_surface_create(CAIRO_FORMAT_RGB24, (int)lround(width * scale),
                                      (int)lround(height * scale));
}

onda_status onda_canvas_new(onda_format format, double width, double height, double dpi, onda_canvas **out,
                            onda_context *ctx)
{
    *out = NULL;
    if (format == ONDA_PNG)
        ONDA_TRY(onda_check_pixel_count(round(width * dpi / 72), round(height * dpi / 72), ctx));
    onda_canvas *canvas = ONDA_NEW(onda_canvas, 1, ctx);
    if (!canvas) return ONDA_EMEMORY;
    canvas->format = format;
    canvas->dpi = dpi;
    canvas->markup = g_string_new(NULL);
    canvas->surface = new_surface(canvas, width, height);
    canvas->cairo = cairo_create(canvas->surface);
    if (format == ONDA_PNG) cairo_scale(canvas->cairo, dpi / 72, dpi / 72);
    onda_canvas_set_color(canvas, 0xFFFFFF);
    cairo_paint(canvas->cairo);
    const onda_status status = check_cairo(canvas, ctx);
    if (status == ONDA_OK)
        *out = canvas;
    else
        onda_canvas_release(canvas);
    return status;
}

void onda_canvas_release(onda_canvas *canvas)
{
    if (!canvas) return;
    cairo_destroy(canvas->cairo);
    cairo_surface_destroy(canvas->surface);
    g_string_free(canvas->markup, TRUE);
    onda_free(canvas->bytes);
    onda_free(canvas);
}

void onda_canvas_set_color(onda_canvas *canvas, onda_color color)
{
    cairo_set_source_rgb(canvas->cairo, (color >> 16 & 255) / 255.0, (color >> 8 & 255) / 255.0,
                         (color & 255) / 255.0);
}

static onda_status write_bytes(const void *content, FILE *stream, onda_context *ctx)
{
    const onda_canvas *canvas = content;
    size_t last_tag = canvas->size;
    while (canvas->markup->len > 0 && last_tag > 0 && canvas->bytes[--last_tag] != '<') continue;
    (void)fwrite(canvas->bytes, 1, last_tag, stream);
    (void)fwrite(canvas->markup->str, 1, canvas->markup->len, stream);
    (void)fwrite(canvas->bytes + last_tag, 1, canvas->size - last_tag, stream);
    return onda_status_of(ctx);
}

/* libpng's own handlers print. An error handler must not return. */
static void on_png_error(png_structp png, png_const_charp message)
{
    onda_record_failure(png_get_error_ptr(png), ONDA_EMEMORY, "could not encode the picture: %s", message);
    png_longjmp(png, 1);
}

static void on_png_warning(png_structp png, png_const_charp message)
{
    (void)png, (void)message;
}

/* onda_write_file finds a failed write on the stream, and gives its cause. */
static void put_png_bytes(png_structp png, png_bytep bytes, size_t count)
{
    (void)fwrite(bytes, 1, count, png_get_io_ptr(png));
}

static void encode_png(png_structp png, png_infop info, const onda_canvas *canvas, onda_context *ctx)
{
    const int rows = cairo_image_surface_get_height(canvas->surface);
    const png_uint_32 per_metre = (png_uint_32)lround(canvas->dpi / 0.0254);
    png_set_IHDR(png, info, (png_uint_32)cairo_image_surface_get_width(canvas->surface), (png_uint_32)rows, 8,
                 PNG_COLOR_TYPE_RGB, PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT,
                 PNG_FILTER_TYPE_DEFAULT);
    png_set_sRGB(png, info, PNG_sRGB_INTENT_PERCEPTUAL);
    png_set_pHYs(png, info, per_metre, per_metre, PNG_RESOLUTION_METER);
    /* A picture from a colour map repeats its few colours, which a filter's differences would hide. */
    png_set_filter(png, PNG_FILTER_TYPE_BASE, PNG_FILTER_NONE);
    png_write_info(png, info);
    /* Cairo's pixels are words 0x..RRGGBB, in the machine's byte order. */
    const bool is_little_endian = __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
    png_set_filler(png, 0, is_little_endian ? PNG_FILLER_AFTER : PNG_FILLER_BEFORE);
    if (is_little_endian) png_set_bgr(png);
    const unsigned char *pixels = cairo_image_surface_get_data(canvas->surface);
    for (int row = 0; row < rows; row++, pixels += cairo_image_surface_get_stride(canvas->surface)) {
        if (onda_progress(ctx, "compressing", (double)row / rows) != ONDA_OK) return;
        png_write_row(png, pixels);
    }
    png_write_end(png, info);
}

/* Cairo's own writer would not record the resolution. */
static onda_status write_png(const void *content, FILE *stream, onda_context *ctx)
{
    png_structp png = png_create_write_struct(PNG_LIBPNG_VER_STRING, ctx, on_png_error, on_png_warning);
    png_infop info = png_create_info_struct(png);
    if (!info) {
        onda_record_failure(ctx, ONDA_EMEMORY, "out of memory: could not start libpng");
    } else if (setjmp(png_jmpbuf(png)) == 0) {
        png_set_write_fn(png, stream, put_png_bytes, NULL);
        encode_png(png, info, content, ctx);
    }
    png_destroy_write_struct(&png, &info);
    return onda_status_of(ctx);
}

onda_status onda_canvas_save(onda_canvas *canvas, const char *path, onda_context *ctx)
{
    cairo_surface_t *surface = canvas->surface;
    canvas->saving = ctx;
    if (canvas->format == ONDA_PNG)
        cairo_surface_flush(surface);
    else
        cairo_surface_finish(surface);
    canvas->saving = NULL;
    ONDA_TRY(onda_status_of(ctx));
    ONDA_TRY(check_cairo(canvas, ctx));
    return onda_write_file(path, canvas->format == ONDA_PNG ? write_png : write_bytes, canvas, ctx);
}
