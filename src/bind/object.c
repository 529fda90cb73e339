/* object.c: the primitives under lua/onda/schema/api.lua and lua/onda/schema/class.lua. */
#include "bind/bind.h"

static int call_upvalue(lua_State *L)
{
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    lua_call(L, lua_gettop(L) - 1, LUA_MULTRET);
    return lua_gettop(L);
}

/* entry_point(f): f behind a C function. A tail call of a Lua function replaces the caller's frame, which
 * would lose the scene's line; a tail call of a C function keeps it. */
static int entry_point(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TFUNCTION);
    lua_settop(L, 1);
    lua_pushcclosure(L, call_upvalue, 1);
    return 1;
}

/* new_object(metatable, state): an opaque value that carries the state. */
static int new_object(lua_State *L)
{
    luaL_checktype(L, 1, LUA_TTABLE);
    lua_settop(L, 2);
    lua_newuserdatauv(L, 0, 1);
    lua_insert(L, 1);
    lua_setiuservalue(L, 1, 1);
    lua_setmetatable(L, 1);
    return 1;
}

void onda_bind_object(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"entry_point", entry_point}, {"new_object", new_object}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
