/* canvas.h: a page to draw on. Lengths are points, from its top left corner, with y downward.
 * Drawing does not report errors; Cairo keeps the first one, and saving reports it. */
#ifndef ONDA_CANVAS_H
#define ONDA_CANVAS_H

#include <cairo.h>
#include <glib.h>

#include "base/context.h"
#include "base/numbers.h"

typedef enum { ONDA_PNG, ONDA_PDF, ONDA_SVG } onda_format;

enum { ONDA_MAX_PIXELS_ACROSS = 32000, ONDA_MAX_PIXELS = 400000000 };

typedef uint32_t onda_color; /* 0xRRGGBB, in sRGB */

typedef struct {
    onda_format format;
    double dpi;
    cairo_surface_t *surface;
    cairo_t *cairo;
    unsigned char *bytes; /* of a PDF or SVG, which reaches the disk only when it is whole */
    size_t size, capacity;
    GString *markup;      /* an SVG's text elements, which go on top of what Cairo draws */
    onda_context *saving; /* during the save, which is when Cairo compresses pictures */
} onda_canvas;

/* A white page. A PNG has the nearest whole number of pixels. */
onda_status onda_canvas_new(onda_format format, double width, double height, double dpi, onda_canvas **out,
                            onda_context *ctx);
void onda_canvas_release(onda_canvas *canvas); /* accepts NULL */

/* Finishes the page and writes it atomically. Nothing can be drawn afterward. */
onda_status onda_canvas_save(onda_canvas *canvas, const char *path, onda_context *ctx);

/* Refuses a picture that is past the limits, or that memory cannot hold. */
onda_status onda_check_pixel_count(double columns, double rows, onda_context *ctx);

void onda_canvas_set_color(onda_canvas *canvas, onda_color color);

/* A box of the plane, and the rectangle of the page that shows it. */
typedef struct {
    onda_box box;
    double left, top, width, height;
    double angle; /* of the axes in which meshes and outlines are given */
} onda_view;

static inline onda_point onda_view_point(const onda_view *view, onda_point at)
{
    return (onda_point){view->left + view->width * (at.x - view->box.x0) / (view->box.x1 - view->box.x0),
                        view->top + view->height * (view->box.y1 - at.y) / (view->box.y1 - view->box.y0)};
}

#endif
