/* text.h: one run of UTF-8 text in one font, drawn as typed. Metrics are unhinted, so that they are the same
 * in every format and at every resolution. */
#ifndef ONDA_TEXT_H
#define ONDA_TEXT_H

#include "render/canvas.h"

typedef struct {
    const char *text;
    const char *family; /* names in order of preference, between commas */
    double size;        /* points */
    bool is_italic, is_bold;
} onda_text;

/* The advance, and the ink's reach from the start of the baseline. */
typedef struct {
    double advance, right, above, below;
} onda_text_size;

onda_text_size onda_text_measure(const onda_text *text);

/* Both start the baseline at `at`, turned counter-clockwise by `angle`. One draws in the current colour;
 * the other adds the letters' outlines to the path. */
void onda_text_draw(onda_canvas *canvas, const onda_text *text, onda_point at, double angle);
void onda_text_trace(onda_canvas *canvas, const onda_text *text, onda_point at, double angle);

#endif
