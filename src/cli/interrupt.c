/* interrupt.c: Ctrl-C becomes an error that unwinds to the command line.
 *
 * The signal handler sets a flag, which the engine polls, and a hook, which stops Lua code. While the error
 * unwinds, a second hook raises it again wherever the scene catches it, so that a loop around pcall stops
 * too. A blocked call, such as a wait for a child, heeds neither: after a second, a scene is killed and the
 * REPL says why it waits. */
#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "cli/cli.h"

static atomic_bool interrupted;
static atomic_bool may_kill = true;
static lua_State *_Atomic running;     /* the coroutine that runs a command, or NULL */
static lua_State *_Atomic main_thread; /* runs the engine's callbacks, whichever coroutine called it */
static lua_CFunction pcall_function, xpcall_function;

static void raise_if_caught(lua_State *L, lua_Debug *returning)
{
    if (!interrupted) {
        lua_sethook(L, NULL, 0, 0);
        return;
    }
    lua_getinfo(L, "f", returning);
    const lua_CFunction function = lua_tocfunction(L, -1);
    lua_pop(L, 1);
    if ((function == pcall_function || function == xpcall_function) && onda_is_scene_call(L, 1))
        onda_raise(L, "interrupted");
}

static void raise_interrupt(lua_State *L, lua_Debug *frame)
{
    (void)frame;
    lua_sethook(L, raise_if_caught, LUA_MASKRET, 0);
    if (onda_notice_interrupt()) onda_raise(L, "interrupted");
}

static void stop_soon(lua_State *L)
{
    /* NOLINTNEXTLINE(bugprone-signal-handler,cert-sig30-c): lua_sethook is made for signal handlers. */
    if (L) lua_sethook(L, raise_interrupt, LUA_MASKCOUNT, 1);
}

static void die_of_interrupt(void)
{
    (void)signal(SIGINT, SIG_DFL);
    (void)raise(SIGINT);
}

static void on_interrupt(int number)
{
    (void)number;
    if (atomic_exchange(&interrupted, true) && may_kill) die_of_interrupt();
    if (!running) return;
    alarm(1);
    stop_soon(running);
    stop_soon(main_thread);
}

static void on_alarm(int number)
{
    static const char killed[] = "\nonda: interrupted\n";
    static const char waiting[] = "\nstopping when the library call under way returns; Ctrl-\\ quits\n";
    (void)number;
    const ssize_t written = may_kill ? write(STDERR_FILENO, killed, sizeof killed - 1)
                                     : write(STDERR_FILENO, waiting, sizeof waiting - 1);
    (void)written;
    if (may_kill) die_of_interrupt();
}

bool onda_notice_interrupt(void)
{
    if (!interrupted) return false;
    alarm(0);
    if (running) lua_sethook(running, raise_if_caught, LUA_MASKRET, 0);
    return true;
}

void onda_forget_interrupt(void)
{
    alarm(0);
    interrupted = false;
}

static bool monitor(void *state, const char *phase, double fraction)
{
    (void)state;
    onda_show_progress(phase, fraction);
    return onda_notice_interrupt();
}

/* Calls upvalue 1, which resumes the coroutine in upvalue 2 or else in the first argument. Hooks belong to
 * one coroutine, so the signal handler must know which is running. */
static int resume_tracked(lua_State *L)
{
    lua_State *const resumer = running, *resumed = lua_tothread(L, lua_upvalueindex(2));
    if (!resumed) {
        luaL_checktype(L, 1, LUA_TTHREAD);
        resumed = lua_tothread(L, 1);
    }
    lua_pushvalue(L, lua_upvalueindex(1));
    lua_insert(L, 1);
    running = resumed;
    const int status = lua_pcall(L, lua_gettop(L) - 1, LUA_MULTRET, 0);
    running = resumer;
    if (onda_notice_interrupt()) onda_raise(L, "interrupted");
    return status == LUA_OK ? lua_gettop(L) : lua_error(L);
}

/* coroutine.wrap, which is the upvalue, with its result tracked. That result's upvalue is its coroutine. */
static int wrap_tracked(lua_State *L)
{
    lua_tocfunction(L, lua_upvalueindex(1))(L);
    if (lua_getupvalue(L, -1, 1)) lua_pushcclosure(L, resume_tracked, 2);
    return 1;
}

static void track_coroutines(lua_State *L)
{
    lua_getglobal(L, "coroutine");
    lua_getfield(L, -1, "resume");
    lua_pushcclosure(L, resume_tracked, 1);
    lua_setfield(L, -2, "resume");
    lua_getfield(L, -1, "wrap");
    lua_pushcclosure(L, wrap_tracked, 1);
    lua_setfield(L, -2, "wrap");
    lua_pop(L, 1);
}

/* run_command(handler, f, ...): as xpcall, but Ctrl-C stops f. Returns true; or false, the message, and
 * whether Ctrl-C was the cause. */
static int run_command(lua_State *L)
{
    luaL_checktype(L, 2, LUA_TFUNCTION);
    onda_erase_progress();
    running = L;
    if (interrupted) stop_soon(L);
    const int status = lua_pcall(L, lua_gettop(L) - 2, 0, 1);
    running = NULL;
    lua_sethook(L, NULL, 0, 0);
    const bool was_interrupted = interrupted;
    onda_forget_interrupt();
    onda_erase_progress();
    lua_pushboolean(L, status == LUA_OK);
    if (status == LUA_OK) return 1;
    lua_insert(L, -2);
    lua_pushboolean(L, was_interrupted);
    return 3;
}

/* keep_alive(): Ctrl-C never kills the program, since that would lose a session's variables. */
static int keep_alive(lua_State *L)
{
    (void)L;
    may_kill = false;
    return 0;
}

/* forget_interrupt(): whether Ctrl-C was pressed, for a job that has stopped for it. The command goes on. */
static int forget_interrupt(lua_State *L)
{
    lua_pushboolean(L, interrupted);
    onda_forget_interrupt();
    return 1;
}

static lua_CFunction global_function(lua_State *L, const char *name)
{
    lua_getglobal(L, name);
    const lua_CFunction function = lua_tocfunction(L, -1);
    lua_pop(L, 1);
    return function;
}

void onda_cli_interrupts(lua_State *L)
{
    static const luaL_Reg functions[] = {{"run_command", run_command},
                                         {"keep_alive", keep_alive},
                                         {"forget_interrupt", forget_interrupt},
                                         {NULL, NULL}};
    luaL_setfuncs(L, functions, 0);
    pcall_function = global_function(L, "pcall");
    xpcall_function = global_function(L, "xpcall");
    track_coroutines(L);
    lua_rawgeti(L, LUA_REGISTRYINDEX, LUA_RIDX_MAINTHREAD);
    main_thread = lua_tothread(L, -1);
    lua_pop(L, 1);
    onda_bind_set_monitor(L, monitor, NULL);

    /* A shell starts background jobs with the signal ignored. Without SA_RESTART, a blocked read returns. */
    struct sigaction action = {0};
    if (sigaction(SIGINT, NULL, &action) != 0 || action.sa_handler == SIG_IGN) return;
    action = (struct sigaction){.sa_handler = on_interrupt};
    sigemptyset(&action.sa_mask);
    sigaction(SIGINT, &action, NULL);
    action.sa_handler = on_alarm;
    action.sa_flags = SA_RESTART;
    sigaction(SIGALRM, &action, NULL);
}
