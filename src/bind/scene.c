/* Scattering scenes, from the descriptions that lua/onda/study/scene.lua and source.lua make. */
#include "wave/scene/scene.h"

#include "bind/field.h"
#include "bind/mesh.h"
#include "bind/problem.h"
#include "bind/shape.h"
#include "study/sweep.h"
#include "wave/measure/flux.h"
#include "wave/source/source.h"

static const char SCENE[] = "onda.core.scene", INCIDENT[] = "onda.core.incident";

static onda_status sample_property(const void *state, onda_point at, onda_tensor *out, onda_context *ctx)
{
    onda_complex entry[4];
    ONDA_TRY(onda_tensor_callback_at(state, at, entry, ctx));
    *out = (onda_tensor){entry[0], entry[1], entry[2], entry[3]};
    return ONDA_OK;
}

static onda_property read_property(lua_State *L, int holder, const char *key, const char *name,
                                   onda_tensor_callback *callback)
{
    lua_getfield(L, -1, key);
    onda_tensor_callback_set(L, holder, callback, name);
    const onda_complex *entry = callback->entry;
    return (onda_property){
        {entry[0], entry[1], entry[2], entry[3]}, callback->function.L ? sample_property : NULL, callback};
}

static void read_materials(lua_State *L, int description, int holder, onda_scene *scene)
{
    lua_getfield(L, description, "materials");
    const size_t count = (size_t)luaL_len(L, -1);
    luaL_argcheck(L, count > 0, description, "no background");
    onda_material *materials = onda_hold_array(L, holder, count, sizeof *materials);
    onda_tensor_callback *callbacks = onda_hold_array(L, holder, 2 * count, sizeof *callbacks);
    for (size_t i = 0; i < count; i++) {
        lua_geti(L, -1, (lua_Integer)i + 1);
        materials[i] = (onda_material){.is_conductor = onda_boolean_field(L, -1, "is_conductor"),
                                       .allows_gain = onda_boolean_field(L, -1, "gain"),
                                       .k = onda_number_field(L, description, "k"),
                                       .is_te = onda_boolean_field(L, description, "is_te")};
        materials[i].eps = read_property(L, holder, "eps", "'eps'", &callbacks[2 * i]);
        materials[i].mu = read_property(L, holder, "mu", "'mu'", &callbacks[2 * i + 1]);
        lua_pop(L, 1);
    }
    lua_pop(L, 1);
    scene->object_count = (int32_t)count - 1;
    scene->materials = materials;
    scene->regions = onda_hold_array(L, holder, count, sizeof *scene->regions);
}

static onda_box box_field(lua_State *L, int index, const char *key)
{
    lua_getfield(L, index, key);
    const int top = lua_gettop(L);
    const onda_box box = onda_check_box(L, top);
    lua_settop(L, top - 1);
    return box;
}

/* description, mesh, options: the posed scene, and a model of it */
static int scene_new(lua_State *L)
{
    lua_settop(L, 3);
    luaL_checktype(L, 1, LUA_TTABLE);
    onda_scene *scene = onda_new_holder(L, sizeof *scene, SCENE);
    const int holder = lua_gettop(L);
    read_materials(L, 1, holder, scene);
    scene->window = box_field(L, 1, "window");
    scene->objects = box_field(L, 1, "extent");
    scene->sigma = onda_number_field(L, 1, "sigma");
    const onda_solve_options options = onda_check_solve_options(L, 3, holder);

    void **slot = onda_new_handle(L, &onda_model_handle);
    lua_pushvalue(L, holder);
    lua_setiuservalue(L, -2, 1);
    onda_context ctx = onda_bind_context(L);
    onda_mesh *fitted;
    onda_model *model = NULL;
    onda_status status = onda_scene_pose(scene, onda_check_mesh(L, 2), &options, &fitted, &ctx);
    if (status == ONDA_OK) status = onda_model_new(&scene->problem, fitted, &options, &model, &ctx);
    onda_mesh_release(fitted);
    *slot = model;
    return status == ONDA_OK ? 2 : onda_raise_failure(L, &ctx);
}

static onda_status sample_given(const void *state, size_t count, const onda_point *at, onda_jet *out,
                                onda_context *ctx)
{
    for (size_t i = 0; i < count; i++) {
        onda_complex result[3];
        ONDA_TRY(onda_callback_numbers(state, 2, (double[]){at[i].x, at[i].y}, 3, result, ctx));
        out[i] = (onda_jet){result[0], result[1], result[2]};
    }
    return ONDA_OK;
}

/* sources, k */
static int incident_new(lua_State *L)
{
    static const char *const KINDS[] = {"plane_wave", "line", "beam", "field", NULL};
    lua_settop(L, 2);
    const size_t count = (size_t)luaL_len(L, 1);
    onda_incident *incident = onda_new_holder(L, sizeof *incident, INCIDENT);
    const int holder = lua_gettop(L), item = holder + 1;
    onda_source *sources = onda_hold_array(L, holder, count, sizeof *sources);
    onda_callback *callbacks = onda_hold_array(L, holder, count, sizeof *callbacks);
    for (size_t i = 0; i < count; i++) {
        onda_source *source = &sources[i];
        lua_geti(L, 1, (lua_Integer)i + 1);
        lua_getfield(L, item, "kind");
        source->kind = (onda_source_kind)luaL_checkoption(L, item + 1, NULL, KINDS);
        source->angle = onda_number_field(L, item, "angle");
        source->waist = onda_number_field(L, item, "waist");
        lua_getfield(L, item, "amplitude");
        onda_to_complex(L, -1, &source->amplitude);
        if (lua_getfield(L, item, source->kind == ONDA_BEAM ? "focus" : "position") != LUA_TNIL)
            source->position = onda_check_point(L, lua_gettop(L));
        if (source->kind == ONDA_GIVEN_FIELD) {
            lua_getfield(L, item, "f");
            onda_callback_set(L, holder, &callbacks[i], "the source's function");
            source->given = (onda_analytic){sample_given, &callbacks[i], false};
        }
        lua_settop(L, holder);
    }
    *incident = (onda_incident){luaL_checknumber(L, 2), (int32_t)count, sources};
    return 1;
}

/* model, incident */
static int scene_solve(lua_State *L)
{
    const onda_analytic incident = onda_incident_field(luaL_checkudata(L, 2, INCIDENT));
    onda_push_solution(L, onda_check_handle(L, 1, &onda_model_handle), &incident);
    return 1;
}

/* solution, scene, incident, kind. The polynomials are the scattered field outside the objects, and the total
 * inside. */
static int scene_field(lua_State *L)
{
    static const char *const KINDS[] = {"total", "scattered", "incident", NULL};
    static const double WEIGHTS[3][2] = {{1, 0}, {0, -1}, {1, 1}};
    const onda_solution *solution = onda_check_handle(L, 1, &onda_solution_handle);
    const onda_scene *scene = luaL_checkudata(L, 2, SCENE);
    const int kind = luaL_checkoption(L, 4, NULL, KINDS);
    const onda_field field = {solution->field->mesh,
                              kind == 2 ? NULL : solution->field,
                              onda_incident_field(luaL_checkudata(L, 3, INCIDENT)),
                              WEIGHTS[kind][0],
                              WEIGHTS[kind][1],
                              scene->window};
    onda_push_field(L, &field, 3);
    return 1;
}

/* solution, scene, angles */
static int far_field(lua_State *L)
{
    const onda_scene *scene = luaL_checkudata(L, 2, SCENE);
    size_t count;
    const double *angles = onda_check_numbers(L, 3, &count);
    onda_complex *far = onda_push_scratch(L, count, sizeof *far);
    const onda_solution *solution = onda_check_handle(L, 1, &onda_solution_handle);
    onda_context ctx = onda_bind_context(L);
    if (onda_far_field(&solution->cauchy, scene->k, (int32_t)count, angles, far, &ctx) != ONDA_OK)
        return onda_raise_failure(L, &ctx);
    lua_createtable(L, (int)count, 0);
    for (size_t i = 0; i < count; i++) {
        onda_push_complex(L, far[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* solution, scene, incident: scattering, absorption, extinction */
static int cross_sections(lua_State *L)
{
    const onda_solution *solution = onda_check_handle(L, 1, &onda_solution_handle);
    const onda_analytic incident = onda_incident_field(luaL_checkudata(L, 3, INCIDENT));
    onda_context ctx = onda_bind_context(L);
    onda_cross_sections widths;
    if (onda_find_cross_sections(luaL_checkudata(L, 2, SCENE), &solution->cauchy, &incident, &widths, &ctx) !=
        ONDA_OK)
        return onda_raise_failure(L, &ctx);
    lua_pushnumber(L, widths.scattering);
    lua_pushnumber(L, widths.absorption);
    lua_pushnumber(L, widths.extinction);
    return 3;
}

/* solution, scene, incident, shape */
static int flux(lua_State *L)
{
    const onda_solution *solution = onda_check_handle(L, 1, &onda_solution_handle);
    const onda_scene *scene = luaL_checkudata(L, 2, SCENE);
    const onda_field total = {
        solution->field->mesh, solution->field, onda_incident_field(luaL_checkudata(L, 3, INCIDENT)), 1, 0,
        scene->window};
    onda_context ctx = onda_bind_context(L);
    double power;
    if (onda_flux(scene, &total, onda_check_shape(L, 4), solution->error_estimate, &power, &ctx) != ONDA_OK)
        return onda_raise_failure(L, &ctx);
    lua_pushnumber(L, power);
    return 1;
}

/* solution, scene, tolerance: the centre and the highest order of its waves */
static int solution_band(lua_State *L)
{
    const onda_solution *solution = onda_check_handle(L, 1, &onda_solution_handle);
    const onda_scene *scene = luaL_checkudata(L, 2, SCENE);
    const onda_bandwidth band = onda_bandwidth_of(&solution->cauchy, scene->k, luaL_checknumber(L, 3));
    onda_push_point(L, band.center);
    lua_pushinteger(L, band.order);
    return 2;
}

/* model, scene, centre, order, incident, observed, is_paired: one list, or a list for each incident wave */
static int sweep_rcs(lua_State *L)
{
    lua_settop(L, 7);
    const onda_scene *scene = luaL_checkudata(L, 2, SCENE);
    onda_sweep sweep = {.k = scene->k,
                        .band = {onda_check_point(L, 3), onda_check_integer(L, 4, 0, INT32_MAX / 4)},
                        .is_paired = lua_toboolean(L, 7)};
    size_t incident, observed;
    sweep.incident = onda_check_numbers(L, 5, &incident);
    sweep.observed = onda_check_numbers(L, 6, &observed);
    luaL_argcheck(L, !sweep.is_paired || incident == observed, 6, "the lists differ in length");
    sweep.incident_count = (int32_t)incident;
    sweep.observed_count = (int32_t)observed;
    const size_t rows = sweep.is_paired ? 1 : incident;
    onda_context ctx = onda_bind_context(L);
    if (onda_memory_check(24.0 * (double)rows * (double)observed, "so many angles", &ctx) != ONDA_OK)
        return onda_raise_failure(L, &ctx);
    double *rcs = onda_push_scratch(L, rows * observed, sizeof *rcs);
    if (onda_sweep_rcs(onda_check_handle(L, 1, &onda_model_handle), &sweep, rcs, &ctx) != ONDA_OK)
        return onda_raise_failure(L, &ctx);
    lua_createtable(L, (int)rows, 0);
    for (size_t i = 0; i < rows; i++) {
        onda_push_numbers(L, rcs + i * observed, observed);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
    return 1;
}

/* xx, xy, yy, zz, of which any may be nil */
static int has_gain(lua_State *L)
{
    onda_complex entry[4] = {0};
    for (int i = 0; i < 4; i++) onda_to_complex(L, i + 1, &entry[i]);
    lua_pushboolean(L, onda_has_gain(&(onda_tensor){entry[0], entry[1], entry[2], entry[3]}));
    return 1;
}

void onda_bind_scene(lua_State *L)
{
    static const luaL_Reg functions[] = {{"scene_new", scene_new},
                                         {"incident_new", incident_new},
                                         {"scene_solve", scene_solve},
                                         {"scene_field", scene_field},
                                         {"far_field", far_field},
                                         {"cross_sections", cross_sections},
                                         {"flux", flux},
                                         {"solution_band", solution_band},
                                         {"sweep_rcs", sweep_rcs},
                                         {"has_gain", has_gain},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
