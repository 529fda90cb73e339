/* ranks.c: what lua/onda/cli/ranks.lua needs to run one script on many ranks. */
#include "base/ranks.h"

#include <fcntl.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/cli.h"

/* share(text): rank 0's. Every rank waits for it. */
static int share(lua_State *L)
{
    size_t length = 0;
    const char *own = luaL_checklstring(L, 1, &length);
    onda_context ctx = onda_bind_context(L);
    if (onda_ranks_share(&length, sizeof length, &ctx) != ONDA_OK) return onda_raise_failure(L, &ctx);
    char *text = onda_push_scratch(L, length, 1);
    if (onda_rank() == 0) memcpy(text, own, length);
    if (onda_ranks_share(text, length, &ctx) != ONDA_OK) return onda_raise_failure(L, &ctx);
    lua_pushlstring(L, text, length);
    return 1;
}

static int output[2] = {-1, -1}, nowhere = -1; /* of a rank that has been silenced */

static bool redirect(bool is_silent)
{
    (void)fflush(NULL);
    return dup2(is_silent ? nowhere : output[0], STDOUT_FILENO) >= 0 &&
           dup2(is_silent ? nowhere : output[1], STDERR_FILENO) >= 0;
}

/* silence(is_silent): sends this process's output nowhere, or lets it speak again. */
static int silence(lua_State *L)
{
    if (nowhere < 0) {
        output[0] = dup(STDOUT_FILENO);
        output[1] = dup(STDERR_FILENO);
        nowhere = open("/dev/null", O_WRONLY);
    }
    if (!redirect(lua_toboolean(L, 1))) return onda_raise(L, "cannot redirect the output of a rank");
    return 0;
}

/* finish(error): the error that ended the job, and whether this rank had to leave without the others.
 */
static int finish(lua_State *L)
{
    bool is_alone;
    lua_settop(L, 1);
    (void)fflush(NULL); /* another rank's exit may get this one killed */
    lua_pushstring(L, onda_ranks_finish(lua_tostring(L, 1), &is_alone));
    lua_pushboolean(L, is_alone);
    if (is_alone && nowhere >= 0) dup2(output[1], STDERR_FILENO);
    return 2;
}

void onda_cli_ranks(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"share", share}, {"silence", silence}, {"finish", finish}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    lua_pushinteger(L, onda_rank());
    lua_setfield(L, -2, "rank");
}
