/* The REPL, Ctrl-C, the progress line and plot:show(), as a user at a terminal meets them. */
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>

#include <cmocka.h>

#include "cli/terminal.h"

#define LIST(...) ((const char *const[]){__VA_ARGS__, NULL})
#define CTRL_C "\003"
#define CTRL_D "\004"
#define UP "\033[A"

static const char *const NONE[] = {NULL};
static const char PROMPT[] = "onda> ";

static terminal *start_repl(void **state, const char *const *variables)
{
    terminal *t = *state;
    terminal_start(t, NONE, variables);
    terminal_expect(t, PROMPT);
    return t;
}

/* Types the keys and Return, then waits for the answer and the next prompt. */
static void enter(terminal *t, const char *keys, const char *answer)
{
    terminal_type(t, keys);
    terminal_type(t, "\r");
    terminal_expect(t, "\n");
    terminal_expect(t, answer);
    terminal_expect(t, PROMPT);
}

static void leave(terminal *t)
{
    terminal_type(t, CTRL_D);
    assert_int_equal(terminal_wait(t), 0);
}

static void expressions_print_and_locals_last(void **state)
{
    terminal *t = start_repl(state, NONE);
    enter(t, "local z = onda.complex(3, 4)", "");
    enter(t, "z * z", "-7 + 24j");
    enter(t, "{ _, { a = 1 } }", "{ -7 + 24j, { a = 1 } }");
    enter(t, "z.real", "repl:1: a complex number has no 'real'");
    terminal_type(t, "local function f(x)\r");
    terminal_expect(t, "... ");
    enter(t, "return x * z:abs() end", "");
    enter(t, "f(9)", "45.0");
    leave(t);
}

static void a_paste_runs_as_one_chunk(void **state)
{
    terminal *t = start_repl(state, NONE);
    enter(t, "\033[200~local a = 700\r\t- 23\r-- a comment\ra + 100\r\033[201~", "777");
    enter(t, "a", "677");
    leave(t);
}

static void history_lasts_between_runs(void **state)
{
    terminal *t = start_repl(state, NONE);
    terminal_type(t, "111 *\r");
    terminal_expect(t, "... ");
    enter(t, "8", "888");
    leave(t);
    start_repl(state, NONE);
    enter(t, UP, "888");
    leave(t);
}

static void tab_completes_names_members_and_files(void **state)
{
    terminal *t = start_repl(state, NONE);
    terminal_write_file(t, "answer.lua", "return 6 * 7");
    enter(t, "local wavenumber = onda.compl\t(3, 4)", "");
    enter(t, "wavenu\t:con\t()", "3 - 4j");
    enter(t, "dofi\t 'ans\t", "42");
    enter(t, "1 + dofile './ans\t", "43");
    char line[1024];
    (void)snprintf(line, sizeof line, "2 + dofile '%s/ans\t", t->folder);
    enter(t, line, "44");
    (void)snprintf(line, sizeof line, "3 + dofile '..%s/ans\t", strrchr(t->folder, '/'));
    enter(t, line, "45");
    leave(t);
}

static void question_mark_explains(void **state)
{
    terminal *t = start_repl(state, NONE);
    enter(t, "?complex", "The imaginary part. [a finite number; default 0]");
    enter(t, "help(onda.complex)", "Example:");
    enter(t, "?complx", "did you mean 'complex'?");
    leave(t);
}

static void ctrl_c_abandons_a_line(void **state)
{
    terminal *t = start_repl(state, NONE);
    terminal_type(t, "if true then\r");
    terminal_expect(t, "... ");
    terminal_type(t, "unfinished");
    terminal_expect(t, "unfinished");
    terminal_type(t, CTRL_C);
    terminal_expect(t, PROMPT);
    enter(t, "5 * 5", "25");
    leave(t);
}

/* Runs the code, and presses Ctrl-C once it has printed `sign`. */
static void interrupt(terminal *t, const char *code, const char *sign)
{
    terminal_type(t, code);
    terminal_type(t, "\r");
    terminal_expect(t, sign);
    terminal_type(t, CTRL_C);
    terminal_expect(t, "interrupted");
    terminal_expect(t, PROMPT);
}

static void ctrl_c_stops_lua_and_keeps_the_variables(void **state)
{
    terminal *t = start_repl(state, NONE);
    enter(t, "local function spin() print(('go'):upper()) while true do end end", "");
    interrupt(t, "local before = 12; spin()", "GO");
    interrupt(t, "while true do pcall(spin) end", "GO");
    interrupt(t, "coroutine.wrap(spin)()", "GO");
    interrupt(t, "while true do coroutine.resume(coroutine.create(spin)) end", "GO");
    interrupt(t, "local _ <close> = setmetatable({}, { __close = function() before = 13 end }) spin()", "GO");
    enter(t, "before * before", "169");
    leave(t);
}

#define SOLVERS                                                                                              \
    "function spin() print(('go'):upper()) while true do end end "                                           \
    "function solve(eps) onda.scene { wavelength = 1, source = onda.source.plane_wave {}, objects = { "      \
    "{ onda.shape.circle { radius = 1 }, onda.material { eps = eps } } } }:solve() end "                     \
    "function solve_pde(f) onda.pde { domain = onda.shape.circle { radius = 1 }, beta = 1, f = f }:solve() " \
    "end "

static void ctrl_c_stops_a_callback_of_a_solve_in_a_coroutine(void **state)
{
    terminal *t = start_repl(state, NONE);
    enter(t, SOLVERS, "");
    interrupt(t, "coroutine.wrap(solve)(spin)", "GO");
    interrupt(t, "coroutine.wrap(solve_pde)(spin)", "GO");
    interrupt(t, "coroutine.wrap(function() coroutine.wrap(solve_pde)(spin) end)()", "GO");
    interrupt(t, "coroutine.wrap(function() while true do pcall(solve_pde, spin) end end)()", "GO");
    interrupt(t, "coroutine.wrap(solve_pde)(function() while true do pcall(spin) end end)", "GO");
    interrupt(t, "coroutine.wrap(solve_pde)(function() while true do pcall(coroutine.wrap(spin)) end end)",
              "GO");
    enter(t, "coroutine.wrap(solve_pde)(function() return 1 end); 6 * 7", "42");
    leave(t);

    /* The line shows that the error unwound, and that the program was not killed. */
    terminal_start(t, LIST("-e", SOLVERS "coroutine.wrap(solve_pde)(spin)"), NONE);
    terminal_expect(t, "GO");
    terminal_type(t, CTRL_C);
    terminal_expect(t, "(command line):1: interrupted");
    assert_true(WIFSIGNALED(terminal_wait(t)));
}

static void ctrl_c_ends_a_scene_by_the_signal(void **state)
{
    terminal *t = *state;
    terminal_start(t, LIST("-e", "print 'started' while true do end"), NONE);
    terminal_expect(t, "started");
    terminal_type(t, CTRL_C);
    terminal_expect(t, "(command line):1: interrupted");
    const int status = terminal_wait(t);
    assert_true(WIFSIGNALED(status) && WTERMSIG(status) == SIGINT);
}

/* Like a library call, waiting for a child goes on after a signal. The child speaks only when its input has
 * ended, by when Lua is inside close. */
static const char BLOCKED[] = "io.popen('trap \"\" INT; cat; echo $((6 * 7)) >&2; sleep 3', 'w'):close()";

static void ctrl_c_in_a_library_call_kills_a_scene_but_not_the_repl(void **state)
{
    terminal *t = *state;
    terminal_start(t, LIST("-e", BLOCKED), NONE);
    terminal_expect(t, "42");
    terminal_type(t, CTRL_C);
    terminal_expect(t, "onda: interrupted");
    assert_true(WIFSIGNALED(terminal_wait(t)));

    terminal_start(t, LIST("-i", "-e", BLOCKED), NONE);
    terminal_expect(t, "42");
    terminal_type(t, CTRL_C);
    terminal_expect(t, "stopping when the library call under way returns");
    terminal_expect(t, PROMPT);
    leave(t);
}

/* Solves until it is stopped, and prints nothing. */
static const char SWEEP[] =
    "local scene = onda.scene { wavelength = 0.1, source = onda.source.plane_wave {}, "
    "objects = { { onda.shape.circle { radius = 1 }, onda.material { eps = 4 } } } } "
    "while true do scene:solve { tolerance = 1e-9 } end";
static const char PROGRESS[] = " s)\033[K";

static void ctrl_c_stops_a_solve_without_a_leak(void **state)
{
    terminal *t = start_repl(state, NONE);
    interrupt(t, SWEEP, PROGRESS);
    enter(t, "scene", "TM scene of 1 object");
    enter(t, "local held = require('onda.core').memory_in_use()", "");
    interrupt(t, "while true do scene:solve { tolerance = 1e-9 } end", PROGRESS);
    enter(t, "'leaked ' .. require('onda.core').memory_in_use() - held", "\"leaked 0\"");
    leave(t);
}

static void ctrl_c_keeps_the_solves_of_a_spectrum_and_stops_a_sweep(void **state)
{
    terminal *t = start_repl(state, NONE);
    enter(t,
          "calls = 0; function spin() print(('go'):upper()) while true do end end; "
          "function run() return onda.scene { source = onda.source.plane_wave {} }:spectrum { k = { 1, 2 }, "
          "measure = function(s) calls = calls + 1; if calls == 8 then spin() end return s.total(1, 0) end } "
          "end",
          "");
    terminal_type(t, "run()\r");
    terminal_expect(t, "GO");
    terminal_type(t, CTRL_C);
    terminal_expect(t, "7 solves are kept");
    terminal_expect(t, PROMPT);
    enter(t, "onda.partial_spectrum()", "unfinished spectrum");
    enter(t, "'lost ' .. -run().solves + calls", "lost 1");
    interrupt(t,
              "onda.sweep { values = { 1, 2, 3 }, workers = 2, run = function() os.execute 'sleep 9' end }",
              "sweep, 0 of 3 done");
    leave(t);
}

static void ctrl_c_stops_a_meshing(void **state)
{
    terminal *t = start_repl(state, NONE);
    interrupt(t,
              "while true do onda.mesh { domain = onda.shape.circle { radius = 1 }, max_size = 0.005 } end",
              PROGRESS);
    leave(t);
}

static void progress_is_erased_before_output_and_obeys_quiet(void **state)
{
    static const char busy[] = "io.popen('sleep 1.1'):close() "
                               "onda.mesh { domain = onda.shape.circle { radius = 1 } } print 'done'";
    terminal *t = *state;
    terminal_start(t, LIST("-e", busy), NONE);
    terminal_expect(t, PROGRESS);
    terminal_expect(t, "\033[Kdone");
    assert_int_equal(terminal_wait(t), 0);
    terminal_start(t, LIST("--quiet", "-e", busy), NONE);
    assert_int_equal(terminal_wait(t), 0);
    assert_string_equal(t->output, "done\r\n");
}

static const char SHOW[] = "onda.plot.lines { { x = { 0, 1 }, y = { 0, 1 } } }:show()";
#define PNG_SIGNATURE "iVBORw0KGgo" /* in base 64 */

static void show_draws_inline_with_kitty(void **state)
{
    terminal *t = *state;
    terminal_start(t, LIST("-e", SHOW), LIST("TERM", "xterm-kitty"));
    const char *start = terminal_expect(t, "\033_Ga=T,f=100,q=2,m=1;" PNG_SIGNATURE);
    const char *end = terminal_expect(t, "\033\\");
    assert_int_equal(end - strchr(start, ';') - 1, 4096);
    terminal_expect(t, "\033_Gm=0;");
    terminal_expect(t, "\033\\");
    assert_int_equal(terminal_wait(t), 0);
}

static void show_draws_inline_with_iterm(void **state)
{
    terminal *t = *state;
    terminal_start(t, LIST("-e", SHOW), LIST("TERM_PROGRAM", "iTerm.app"));
    const char *size = terminal_expect(t, "size=");
    const char *digits = terminal_expect(t, PNG_SIGNATURE), *end = terminal_expect(t, "\a");
    assert_int_equal(end - digits, (strtol(size + strlen("size="), NULL, 10) + 2) / 3 * 4);
    assert_int_equal(terminal_wait(t), 0);
}

/* The folder's name would not survive a shell. */
static void show_elsewhere_opens_a_viewer(void **state)
{
    terminal *t = *state;
    char folder[128], path[128];
    (void)snprintf(folder, sizeof folder, "%s/it's $HOME; \"a\"", t->folder);
    (void)snprintf(path, sizeof path, "%s:/usr/bin:/bin", t->folder);
    assert_int_equal(mkdir(folder, S_IRWXU), 0);
    terminal_write_file(t, "xdg-open", "#!/bin/sh\nhead -c 4 \"$1\" >part && mv part viewed\n");
    start_repl(state,
               LIST("TERM", "xterm-kitty", "TMUX", "1", "DISPLAY", "none", "PATH", path, "TMPDIR", folder));
    terminal_type(t, SHOW);
    terminal_type(t, "\r");
    terminal_expect(t, "plot written to ");
    terminal_expect(t, folder);
    terminal_expect(t, PROMPT);
    enter(t, "repeat viewed = io.open 'viewed' until viewed; viewed:read 'a'", "PNG");
    leave(t);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, terminal_setup, terminal_teardown)

int main(void)
{
    const struct CMUnitTest tests[] = {
        TEST(expressions_print_and_locals_last),
        TEST(a_paste_runs_as_one_chunk),
        TEST(history_lasts_between_runs),
        TEST(tab_completes_names_members_and_files),
        TEST(question_mark_explains),
        TEST(ctrl_c_abandons_a_line),
        TEST(ctrl_c_stops_lua_and_keeps_the_variables),
        TEST(ctrl_c_stops_a_callback_of_a_solve_in_a_coroutine),
        TEST(ctrl_c_ends_a_scene_by_the_signal),
        TEST(ctrl_c_stops_a_solve_without_a_leak),
        TEST(ctrl_c_keeps_the_solves_of_a_spectrum_and_stops_a_sweep),
        TEST(ctrl_c_stops_a_meshing),
        TEST(ctrl_c_in_a_library_call_kills_a_scene_but_not_the_repl),
        TEST(progress_is_erased_before_output_and_obeys_quiet),
        TEST(show_draws_inline_with_kitty),
        TEST(show_draws_inline_with_iterm),
        TEST(show_elsewhere_opens_a_viewer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
