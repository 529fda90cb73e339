/* progress.c: the progress line on standard error. */
#include <stdio.h>

#include "cli/cli.h"

static const double DELAY = 1, REFRESH = 0.1; /* seconds */

static struct {
    bool enabled, visible;
    double quiet_since, next_drawing;
} line;

void onda_erase_progress(void)
{
    if (!line.enabled) return;
    if (line.visible) (void)fputs("\033[K", stderr);
    line.visible = false;
    line.quiet_since = onda_seconds();
    line.next_drawing = line.quiet_since + DELAY;
}

static void draw(const char *phase, double fraction, double seconds)
{
    enum { WIDTH = 20 };
    char bar[WIDTH + 16] = "";
    if (fraction >= 0) {
        const double done = fmin(fraction, 1);
        (void)snprintf(bar, sizeof bar, "[%-*.*s] %3.0f%% ", WIDTH, (int)(done * WIDTH),
                       "====================", 100 * done);
    }
    /* Saves the cursor and turns wrapping off, then restores both: a half-written line of the scene's stays.
     */
    (void)fprintf(stderr, "\0337\033[?7l%s%s (%.0f s)\033[K\033[?7h\0338", bar, phase ? phase : "", seconds);
    line.visible = true;
}

void onda_show_progress(const char *phase, double fraction)
{
    const double now = line.enabled ? onda_seconds() : 0;
    if (line.enabled && now >= line.next_drawing) {
        draw(phase, fraction, now - line.quiet_since);
        line.next_drawing = now + REFRESH;
    }
}

static int erase_then_call(lua_State *L)
{
    onda_erase_progress();
    return lua_tocfunction(L, lua_upvalueindex(1))(L);
}

/* erasing(f): f, a function of Lua's own library that uses the terminal, with the line erased first. */
static int erasing(lua_State *L)
{
    luaL_argexpected(L, lua_iscfunction(L, 1) && !lua_getupvalue(L, 1, 1), 1, "C function without upvalues");
    lua_settop(L, 1);
    lua_pushcclosure(L, erase_then_call, 1);
    return 1;
}

/* enable_progress() */
static int enable_progress(lua_State *L)
{
    (void)L;
    line.enabled = true;
    onda_erase_progress();
    return 0;
}

void onda_cli_progress(lua_State *L)
{
    static const luaL_Reg functions[] = {
        {"erasing", erasing}, {"enable_progress", enable_progress}, {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
}
