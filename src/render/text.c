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

void onda_text_family(const onda_text *text, char *name, size_t size)
{
    PangoLayout *layout = lay_out(text);
    PangoFont *font =
        pango_context_load_font(pango_layout_get_context(layout), pango_layout_get_font_description(layout));
    PangoFontDescription *found = font ? pango_font_describe(font) : NULL;
    const char *family = found ? pango_font_description_get_family(found) : NULL;
    g_strlcpy(name, family ? family : "", size);
    pango_font_description_free(found);
    if (font) g_object_unref(font);
    g_object_unref(layout);
}

/* With a decimal point in any locale. */
static void add_number(GString *markup, const char *before, double value)
{
    char digits[G_ASCII_DTOSTR_BUF_SIZE];
    g_string_append(markup, before);
    g_string_append(markup, g_ascii_formatd(digits, sizeof digits, "%.6g", value));
}

/* Cairo would write the letters' outlines, which no editor can change. */
static void add_element(GString *markup, const onda_text *text, onda_point at, double angle, onda_color color,
                        double halo)
{
    add_number(markup, "<text xml:space=\"preserve\" transform=\"translate(", at.x);
    add_number(markup, " ", at.y);
    if (angle != 0) add_number(markup, ") rotate(", -angle * 180 / ONDA_PI);
    add_number(markup, ")\" font-size=\"", text->size);
    if (text->is_italic) g_string_append(markup, "\" font-style=\"italic");
    if (text->is_bold) g_string_append(markup, "\" font-weight=\"bold");
    if (halo > 0) add_number(markup, "\" fill=\"none\" stroke-linejoin=\"round\" stroke-width=\"", halo);
    char *rest = g_markup_printf_escaped("\" %s=\"#%06X\" font-family=\"%s\">%s</text>\n",
                                         halo > 0 ? "stroke" : "fill", color, text->family, text->text);
    g_string_append(markup, rest);
    g_free(rest);
}

static void paint(onda_canvas *canvas, PangoLayoutLine *line, double size, onda_point at, double angle,
                  double halo)
{
    cairo_t *cairo = canvas->cairo;
    cairo_save(cairo);
    cairo_translate(cairo, at.x, at.y);
    cairo_rotate(cairo, -angle);
    cairo_scale(cairo, size / SET_SIZE, size / SET_SIZE);
    cairo_move_to(cairo, 0, 0);
    if (halo > 0) {
        pango_cairo_layout_line_path(cairo, line);
        cairo_set_line_width(cairo, halo * SET_SIZE / size);
        cairo_set_line_join(cairo, CAIRO_LINE_JOIN_ROUND);
        cairo_set_dash(cairo, NULL, 0, 0);
        cairo_stroke(cairo);
    } else if (canvas->format == ONDA_PNG) { /* Cairo would move each letter to a whole pixel */
        pango_cairo_layout_line_path(cairo, line);
        cairo_fill(cairo);
    } else {
        pango_cairo_show_layout_line(cairo, line);
        cairo_new_path(cairo);
    }
    cairo_restore(cairo);
}

bool onda_text_draw(onda_canvas *canvas, const onda_text *text, onda_point at, double angle, onda_color color,
                    double halo)
{
    PangoLayout *layout = lay_out(text);
    onda_canvas_set_color(canvas, color);
    if (canvas->format == ONDA_SVG)
        add_element(canvas->markup, text, at, angle, color, halo);
    else
        paint(canvas, pango_layout_get_line_readonly(layout, 0), text->size, at, angle, halo);
    const bool is_whole = pango_layout_get_unknown_glyphs_count(layout) == 0;
    g_object_unref(layout);
    return is_whole;
}
