/* main.c: starts Lua and hands the command line to lua/onda/cli/init.lua. */
#include <limits.h>
#include <lualib.h>
#include <omp.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "base/memory.h"
#include "base/worker.h"
#include "cli/cli.h"

/* set_threads(count) */
static int set_threads(lua_State *L)
{
    omp_set_num_threads(onda_check_integer(L, 1, 1, INT32_MAX));
    return 0;
}

static int open_host(lua_State *L)
{
    static const luaL_Reg functions[] = {{"set_threads", set_threads}, {NULL, NULL}};
    luaL_newlib(L, functions);
    onda_cli_interrupts(L);
    onda_cli_line_editor(L);
    onda_cli_progress(L);
    onda_cli_ranks(L);
    return 1;
}

/* The folder that holds onda/init.lua: the sources' if the program is where it was built, else the one
 * installed beside it, else the configured one. */
static const char *find_lua_folder(char found[PATH_MAX])
{
    static const char *const relative[] = {"uninstalled-lua", "../share/lua/5.4"};
    char program[PATH_MAX], path[PATH_MAX + 64];
    if (!realpath("/proc/self/exe", program)) return ONDA_LUADIR;
    *strrchr(program, '/') = '\0';
    for (size_t i = 0; i < sizeof relative / sizeof *relative; i++) {
        (void)snprintf(path, sizeof path, "%s/%s", program, relative[i]);
        if (!realpath(path, found)) continue;
        (void)snprintf(path, sizeof path, "%s/onda/init.lua", found);
        if (access(path, R_OK) == 0) return found;
    }
    return ONDA_LUADIR;
}

static void prepend_lua_path(lua_State *L)
{
    char buffer[PATH_MAX];
    const char *folder = find_lua_folder(buffer);
    lua_getglobal(L, "package");
    lua_getfield(L, -1, "path");
    lua_pushfstring(L, "%s/?.lua;%s/?/init.lua;%s", folder, folder, lua_tostring(L, -1));
    lua_setfield(L, -3, "path");
    lua_pop(L, 2);
}

/* Takes argv, and returns the exit status. */
static int protected_main(lua_State *L)
{
    char **argv = lua_touserdata(L, 1);
    luaL_openlibs(L);
    luaL_requiref(L, "onda.core", luaopen_onda_core, false);
    luaL_requiref(L, "onda.host", open_host, false);
    prepend_lua_path(L);
    lua_getglobal(L, "require");
    lua_pushliteral(L, "onda.cli");
    lua_call(L, 1, 1);
    lua_newtable(L);
    for (int i = 0; argv[i]; i++) {
        lua_pushstring(L, argv[i]);
        lua_rawseti(L, -2, i);
    }
    lua_call(L, 1, 1);
    return 1;
}

static int run(char **argv)
{
    lua_State *L = luaL_newstate();
    if (!L) {
        (void)fputs("onda: out of memory\n", stderr);
        return EXIT_FAILURE;
    }
    lua_pushcfunction(L, protected_main);
    lua_pushlightuserdata(L, argv);
    int status = EXIT_FAILURE;
    if (lua_pcall(L, 1, 1, 0) == LUA_OK)
        status = (int)lua_tointeger(L, -1);
    else
        (void)fprintf(stderr, "onda: %s\n", lua_isstring(L, -1) ? lua_tostring(L, -1) : "unknown error");
    lua_close(L);
    return status;
}

int main(int argc, char **argv)
{
    (void)argc;
    onda_memory_prefer_huge_pages();
    onda_prepare_blas();
    const int status = run(argv);
    if ((fflush(stdout) != 0 || ferror(stdout)) && status == EXIT_SUCCESS) {
        (void)fputs("onda: could not write to standard output\n", stderr);
        return EXIT_FAILURE;
    }
    /* A shell leaves its loop only if the program dies of the signal. */
    if (status == 128 + SIGINT && signal(SIGINT, SIG_DFL) != SIG_ERR) (void)raise(SIGINT);
    /* exit would wait for an interrupted factorisation. Lua has closed its files. */
    if (onda_worker_is_busy()) _exit(status);
    return status;
}
