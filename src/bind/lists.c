/* lists.c: points and lists of numbers, to and from Lua. */
#include "bind/bind.h"

void onda_push_point(lua_State *L, onda_point point)
{
    onda_push_numbers(L, (const double[]){point.x, point.y}, 2);
}

static double number_at(lua_State *L, int list, size_t position)
{
    if (lua_rawgeti(L, list, (lua_Integer)position + 1) != LUA_TNUMBER)
        onda_raise(L, "entry %zu must be a number, got %s", position + 1, luaL_typename(L, -1));
    const double value = lua_tonumber(L, -1);
    lua_pop(L, 1);
    return value;
}

onda_point onda_check_point(lua_State *L, int index)
{
    if (!lua_istable(L, index)) onda_raise(L, "expected a point { x, y }, got %s", luaL_typename(L, index));
    return (onda_point){number_at(L, index, 0), number_at(L, index, 1)};
}

/* Pushes room for the items of the list, and makes *index absolute. */
static void *push_room_for_list(lua_State *L, int *index, size_t size, size_t *count)
{
    *index = lua_absindex(L, *index);
    if (!lua_istable(L, *index)) onda_raise(L, "expected a list, got %s", luaL_typename(L, *index));
    *count = lua_rawlen(L, *index);
    return onda_push_scratch(L, *count, size);
}

double *onda_check_numbers(lua_State *L, int index, size_t *count)
{
    double *values = push_room_for_list(L, &index, sizeof *values, count);
    for (size_t i = 0; i < *count; i++) values[i] = number_at(L, index, i);
    return values;
}

onda_complex *onda_check_complexes(lua_State *L, int index, size_t *count)
{
    onda_complex *values = push_room_for_list(L, &index, sizeof *values, count);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        values[i] = onda_check_complex(L, -1);
        lua_pop(L, 1);
    }
    return values;
}

onda_point *onda_check_points(lua_State *L, int index, size_t *count)
{
    onda_point *points = push_room_for_list(L, &index, sizeof *points, count);
    for (size_t i = 0; i < *count; i++) {
        lua_rawgeti(L, index, (lua_Integer)i + 1);
        points[i] = onda_check_point(L, -1);
        lua_pop(L, 1);
    }
    return points;
}

void onda_push_numbers(lua_State *L, const double *values, size_t count)
{
    lua_createtable(L, count < INT32_MAX ? (int)count : 0, 0);
    for (size_t i = 0; i < count; i++) {
        lua_pushnumber(L, values[i]);
        lua_rawseti(L, -2, (lua_Integer)i + 1);
    }
}
