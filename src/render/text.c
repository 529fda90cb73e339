#include "render/text.h"

#include <pango/pangocairo.h>

/* Text is set at this size and scaled, so that Pango loads each font once and rounds nothing visibly. */
static const double SET_SIZE = 64;

static PangoLayout *lay_out(const onda_text *text)
{
    PangoContext *context = pango_font_map_create_context(pango_cairo_font_map_get_default());
    cairo_font_options_t *options = cairo_font_options_create();
    cairo_font_options_set_hint_style(options, CAIRO_HINT_STYLE_NONE);
    cairo_font_options_set_hint_metrics(options, CAIRO_HINT_METRICS_OFF);
    pango_cairo_context_set_font_options(context, options);
    cairo_font_options_destroy(options);
    pango_context_set_round_glyph_positions(context, FALSE);

    PangoFontDescription *font = pango_font_description_new();
    pango_font_description_set_family(font, text->family);
    pango_font_description_set_absolute_size(font, SET_SIZE * PANGO_SCALE);
    pango_font_description_set_style(font, text->is_italic ? PANGO_STYLE_ITALIC : PANGO_STYLE_NORMAL);
    pango_font_description_set_weight(font, text->is_bold ? PANGO_WEIGHT_BOLD : PANGO_WEIGHT_NORMAL);

    PangoLayout *layout = pango_layout_new(context);
    pango_layout_set_font_description(layout, font);
    pango_layout_set_single_paragraph_mode(layout, TRUE);
    pango_layout_set_text(layout, text->text, -1);
    pango_font_description_free(font);
    g_object_unref(context);
    return layout;
}

onda_text_size onda_text_measure(const onda_text *text)
{
    const double unit = text->size / (SET_SIZE * PANGO_SCALE);
    PangoLayout *layout = lay_out(text);
    PangoRectangle ink, logical;
    pango_layout_line_get_extents(pango_layout_get_line_readonly(layout, 0), &ink, &logical);
    g_object_unref(layout);
    return (onda_text_size){unit * logical.width, unit * (ink.x + ink.width), -unit * ink.y,
                            unit * (ink.y + ink.height)};
}

static void place(onda_canvas *canvas, const onda_text *text, onda_point at, double angle,
                  void (*render)(cairo_t *, PangoLayoutLine *))
{
    PangoLayout *layout = lay_out(text);
    cairo_save(canvas->cairo);
    cairo_translate(canvas->cairo, at.x, at.y);
    cairo_rotate(canvas->cairo, -angle);
    cairo_scale(canvas->cairo, text->size / SET_SIZE, text->size / SET_SIZE);
    cairo_move_to(canvas->cairo, 0, 0);
    render(canvas->cairo, pango_layout_get_line_readonly(layout, 0));
    cairo_restore(canvas->cairo);
    g_object_unref(layout);
}

void onda_text_trace(onda_canvas *canvas, const onda_text *text, onda_point at, double angle)
{
    place(canvas, text, at, angle, pango_cairo_layout_line_path);
}

void onda_text_draw(onda_canvas *canvas, const onda_text *text, onda_point at, double angle)
{
    if (canvas->format == ONDA_PNG) { /* Cairo would move each letter to a whole pixel */
        onda_text_trace(canvas, text, at, angle);
        cairo_fill(canvas->cairo);
    } else {
        place(canvas, text, at, angle, pango_cairo_show_layout_line);
        cairo_new_path(canvas->cairo);
    }
}
