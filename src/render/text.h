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

/* The family that is drawn with, which is another if none of those asked for is installed. */
void onda_text_family(const onda_text *text, char *name, size_t size);

/* Starts the baseline at `at`, turned counter-clockwise by `angle`. With a halo, it strokes the letters'
 * outlines that wide instead of filling them. False if no font has one of the characters. */
bool onda_text_draw(onda_canvas *canvas, const onda_text *text, onda_point at, double angle, onda_color color,
                    double halo);

#endif
