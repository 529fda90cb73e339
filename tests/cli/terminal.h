/* terminal.h: the onda program of the current folder, behind a real pseudo-terminal. */
#ifndef ONDA_TESTS_TERMINAL_H
#define ONDA_TESTS_TERMINAL_H

#include <stddef.h>
#include <sys/types.h>

typedef struct {
    char folder[32]; /* the program's current, home and temporary folder */
    pid_t child;
    int descriptor;
    char output[1 << 20];
    size_t length, seen;
} terminal;

/* A cmocka fixture: *state is a terminal, on which nothing runs yet. */
int terminal_setup(void **state);
int terminal_teardown(void **state);

/* Both lists end in NULL. `variables` alternates names and values, which are added to the environment. */
void terminal_start(terminal *t, const char *const *arguments, const char *const *variables);

void terminal_type(terminal *t, const char *keys);

/* Waits for the text to follow what was last expected, and fails the test if it does not. Returns its start.
 */
const char *terminal_expect(terminal *t, const char *text);

/* Waits for the program to end, and returns its status as waitpid does. */
int terminal_wait(terminal *t);

/* Writes an executable file in the program's folder. */
void terminal_write_file(const terminal *t, const char *name, const char *contents);

#endif
