/* path.h: adds lines, meshes and outlines to a canvas's path. Curves become cubic splines that are true to a
 * fiftieth of a point. What lies far outside the clip is drawn in, since Cairo's coordinates are bounded. */
#ifndef ONDA_PATH_H
#define ONDA_PATH_H

#include "mesh/mesh.h"
#include "render/canvas.h"

/* Points of the page. One that is not finite leaves a gap. */
void onda_path_polyline(onda_canvas *canvas, size_t count, const onda_point *points);

/* Every edge in a box of the mesh that may be visible, once. */
onda_status onda_path_edges(onda_canvas *canvas, const onda_view *view, const onda_mesh *mesh,
                            onda_box within, onda_context *ctx);

/* A loop round one element. */
void onda_path_element(onda_canvas *canvas, const onda_view *view, const onda_mesh *mesh, int32_t element);

/* Every arc, once; the domain's own boundary only if it is wanted. */
onda_status onda_path_arcs(onda_canvas *canvas, const onda_view *view, const onda_arrangement *arrangement,
                           bool wants_boundary, onda_context *ctx);

/* Every arc between a void and another label of a mesh. */
onda_status onda_path_void_arcs(onda_canvas *canvas, const onda_view *view, const onda_mesh *mesh,
                                onda_context *ctx);

/* Loops round the labels i < label_count for which is_chosen[i]. */
onda_status onda_path_labels(onda_canvas *canvas, const onda_view *view, const onda_arrangement *arrangement,
                             size_t label_count, const bool *is_chosen, onda_context *ctx);

/* The arcs of sheets and strips. */
onda_status onda_path_films(onda_canvas *canvas, const onda_view *view, const onda_arrangement *arrangement,
                            onda_context *ctx);

#endif
