#include "cli/terminal.h"

#include <fts.h>
#include <limits.h>
#include <poll.h>
#include <pty.h>
#include <setjmp.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cmocka.h>

#include "base/context.h"

static const double PATIENCE = 90; /* seconds; it bounds a hang, and measures nothing */

int terminal_setup(void **state)
{
    terminal *t = calloc(1, sizeof *t);
    *state = t;
    if (!t) return -1;
    (void)snprintf(t->folder, sizeof t->folder, "/tmp/onda-test-XXXXXX");
    return mkdtemp(t->folder) ? 0 : -1;
}

int terminal_teardown(void **state)
{
    terminal *t = *state;
    if (t->child > 0) {
        kill(t->child, SIGKILL);
        terminal_wait(t);
    }
    FTS *tree = fts_open((char *[]){t->folder, NULL}, FTS_PHYSICAL | FTS_NOCHDIR, NULL);
    for (const FTSENT *entry; tree && (entry = fts_read(tree));)
        if (entry->fts_info != FTS_D) (void)remove(entry->fts_path);
    free(t);
    return tree ? fts_close(tree) : -1;
}

static void become_onda(const terminal *t, const char *const *arguments, const char *const *variables)
{
    static const char *const unwanted[] = {"DISPLAY",     "WAYLAND_DISPLAY", "TMUX",        "KITTY_WINDOW_ID",
                                           "LC_TERMINAL", "TERM_PROGRAM",    "ONDA_HISTORY"};
    enum { MAX_ARGUMENTS = 8 };
    char program[PATH_MAX], *argv[MAX_ARGUMENTS + 2] = {program};
    if (!realpath("onda", program) || chdir(t->folder) != 0) return;
    for (int i = 0; i < MAX_ARGUMENTS && arguments[i]; i++) argv[i + 1] = (char *)arguments[i];
    for (size_t i = 0; i < sizeof unwanted / sizeof *unwanted; i++) unsetenv(unwanted[i]);
    setenv("HOME", t->folder, true);
    setenv("TMPDIR", t->folder, true);
    setenv("TERM", "xterm", true);
    setenv("INPUTRC", "/dev/null", true);
    for (; *variables; variables += 2) setenv(variables[0], variables[1], true);
    (void)signal(SIGINT, SIG_DFL);
    execv(program, argv);
}

void terminal_start(terminal *t, const char *const *arguments, const char *const *variables)
{
    t->length = t->seen = 0;
    t->output[0] = '\0';
    t->child = forkpty(&t->descriptor, NULL, NULL, &(struct winsize){.ws_row = 50, .ws_col = 200});
    assert_true(t->child >= 0);
    if (t->child > 0) return;
    become_onda(t, arguments, variables);
    _exit(127);
}

void terminal_type(terminal *t, const char *keys)
{
    assert_int_equal(write(t->descriptor, keys, strlen(keys)), strlen(keys));
}

/* False at the deadline, or when the program has ended. */
static bool read_more(terminal *t, double deadline)
{
    struct pollfd input = {.fd = t->descriptor, .events = POLLIN};
    const double left = deadline - onda_seconds();
    if (left <= 0 || poll(&input, 1, (int)(1000 * left)) <= 0) return false;
    const ssize_t count = read(t->descriptor, t->output + t->length, sizeof t->output - 1 - t->length);
    if (count <= 0) return false;
    t->length += (size_t)count;
    t->output[t->length] = '\0';
    return true;
}

const char *terminal_expect(terminal *t, const char *text)
{
    const double deadline = onda_seconds() + PATIENCE;
    do {
        const char *found = strstr(t->output + t->seen, text);
        if (found) {
            t->seen = (size_t)(found - t->output) + strlen(text);
            return found;
        }
    } while (read_more(t, deadline));
    fail_msg("expected '%s' in: %.600s", text, t->output + t->seen);
    return "";
}

int terminal_wait(terminal *t)
{
    const double deadline = onda_seconds() + PATIENCE;
    while (read_more(t, deadline)) {
    }
    if (onda_seconds() >= deadline - 1) kill(t->child, SIGKILL);
    int status = 0;
    waitpid(t->child, &status, 0);
    close(t->descriptor);
    t->child = 0;
    return status;
}

void terminal_write_file(const terminal *t, const char *name, const char *contents)
{
    char path[PATH_MAX];
    (void)snprintf(path, sizeof path, "%s/%s", t->folder, name);
    FILE *file = fopen(path, "w");
    assert_non_null(file);
    assert_true(fputs(contents, file) >= 0);
    assert_int_equal(fclose(file), 0);
    assert_int_equal(chmod(path, S_IRWXU), 0);
}
