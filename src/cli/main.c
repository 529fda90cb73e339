/* main.c: the onda program. */
#include <limits.h>
#include <lualib.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "bind/bind.h"

/* Pushes the folder of Onda's Lua files: the sources' if the program is where it was built. */
static void push_lua_folder(lua_State *L)
{
    char path[PATH_MAX];
    if (realpath("/proc/self/exe", path)) {
        *strrchr(path, '/') = '\0';
        if (realpath(lua_pushfstring(L, "%s/uninstalled-lua", path), path)) {
            lua_pushstring(L, path);
            return;
        }
    }
    lua_pushliteral(L, ONDA_LUADIR);
}

static int run(lua_State *L)
{
    const int argc = (int)lua_tointeger(L, 1);
    char **argv = lua_touserdata(L, 2);
    luaL_openlibs(L);
    luaL_requiref(L, "onda.core", luaopen_onda_core, 0);
    push_lua_folder(L);
    const char *folder = lua_tostring(L, -1);
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "path");
    lua_pushfstring(L, "%s/?.lua;%s/?/init.lua;%s", folder, folder, lua_tostring(L, -1));
    lua_setfield(L, -3, "path");
    lua_newtable(L);
    for (int i = 0; i < argc; i++) {
        lua_pushstring(L, argv[i]);
        lua_rawseti(L, -2, i - 1);
    }
    lua_setglobal(L, "arg");
    if (luaL_dostring(L, "onda = require 'onda'")) return lua_error(L);
    if (argc > 2 && strcmp(argv[1], "-e") == 0 ? luaL_dostring(L, argv[2]) : luaL_dofile(L, argv[1]))
        return lua_error(L);
    return 0;
}

int main(int argc, char **argv)
{
    lua_State *L = luaL_newstate();
    if (!L) return 1;
    lua_pushcfunction(L, run);
    lua_pushinteger(L, argc);
    lua_pushlightuserdata(L, argv);
    const bool failed = lua_pcall(L, 2, 0, 0) != LUA_OK;
    if (failed) (void)fprintf(stderr, "onda: %s\n", lua_tostring(L, -1));
    lua_close(L);
    return failed;
}
