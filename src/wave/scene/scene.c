#include "wave/scene/scene.h"

onda_box onda_scene_over_faces(const onda_scene *scene, onda_box box, double margin)
{
    if (scene->layer_count == 1) return box;
    return (onda_box){box.x0, box.x1, fmin(box.y0, scene->faces[scene->layer_count - 2] - margin),
                      fmax(box.y1, scene->faces[0] + margin)};
}

onda_box onda_scene_whole_core(const onda_scene *scene)
{
    const onda_box box = scene->domain;
    return onda_scene_over_faces(scene, box, fmin(box.y1 - box.y0, onda_scene_wavelength(scene)) / 16);
}
