/* line_editor.c: GNU Readline, through its callback interface, so that Ctrl-C can abandon a line. */
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

#include "cli/cli.h"

enum { COMPLETER = 2 }; /* the argument of read_line */

/* Readline's callbacks take no state. */
static struct {
    lua_State *L;
    char *line;
    bool finished;
} editor;

/* The next string of the list on top of the stack. Readline frees it. */
static char *next_candidate(const char *word, int index)
{
    (void)word;
    const bool found = lua_rawgeti(editor.L, -1, index + 1) == LUA_TSTRING;
    char *candidate = found ? strdup(lua_tostring(editor.L, -1)) : NULL;
    lua_pop(editor.L, 1);
    return candidate;
}

static int call_completer(lua_State *L)
{
    const int start = (int)lua_tointeger(L, 2), end = (int)lua_tointeger(L, 3);
    lua_settop(L, 1);
    lua_pushlstring(L, rl_line_buffer, (size_t)start);
    lua_pushlstring(L, rl_line_buffer + start, (size_t)(end - start));
    lua_call(L, 2, 1);
    return 1;
}

static char **complete(const char *word, int start, int end)
{
    lua_State *L = editor.L;
    lua_pushcfunction(L, call_completer);
    lua_pushvalue(L, COMPLETER);
    lua_pushinteger(L, start);
    lua_pushinteger(L, end);
    const bool failed = lua_pcall(L, 3, 1, 0) != LUA_OK;
    char **matches = !failed && lua_istable(L, -1) ? rl_completion_matches(word, next_candidate) : NULL;
    rl_attempted_completion_over = failed || !lua_isnil(L, -1); /* or else Readline completes a file name */
    rl_completion_append_character = '\0';
    lua_pop(L, 1);
    return matches;
}

/* Whether a character lies within a string. There, the dot or slash that starts a path breaks no word. */
static int is_quoted(char *line, int index) /* NOLINT(readability-non-const-parameter): Readline's type */
{
    char quote = '\0';
    for (int i = 0; i < index; i++) {
        if (quote && line[i] == '\\')
            i++;
        else if (quote ? line[i] == quote : line[i] == '"' || line[i] == '\'')
            quote = (char)(quote ? '\0' : line[i]);
    }
    return quote && line[index] != quote;
}

static void accept_line(char *line)
{
    editor.line = line;
    editor.finished = true;
    rl_callback_handler_remove();
}

static void abandon_line(void)
{
    rl_free_line_state();
    rl_callback_sigcleanup();
    rl_point = rl_end;
    rl_redisplay();
    rl_callback_handler_remove();
    (void)fputs("^C\n", stdout);
}

/* read_line(prompt, completer): the line; nil at the end of the input; false after Ctrl-C.
 * completer(before, word) returns the list of what may replace the word, or nil for file names. */
static int read_line(lua_State *L)
{
    enum { POLL_MILLISECONDS = 200 }; /* catches a signal that came just before the wait */
    const char *prompt = luaL_checkstring(L, 1);
    luaL_checktype(L, COMPLETER, LUA_TFUNCTION);
    editor.L = L;
    editor.line = NULL;
    editor.finished = false;
    onda_forget_interrupt();
    rl_callback_handler_install(prompt, accept_line);
    while (!editor.finished) {
        struct pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
        const int ready = poll(&input, 1, POLL_MILLISECONDS);
        const bool broken = ready < 0 && errno != EINTR;
        rl_check_signals();
        if (onda_notice_interrupt()) {
            abandon_line();
            onda_forget_interrupt();
            lua_pushboolean(L, false);
            return 1;
        }
        if (broken) accept_line(NULL);
        if (ready > 0) rl_callback_read_char();
    }
    lua_pushstring(L, editor.line);
    free(editor.line);
    return 1;
}

/* remember(entry): adds to the history. */
static int remember(lua_State *L)
{
    add_history(luaL_checkstring(L, 1));
    return 0;
}

void onda_cli_line_editor(lua_State *L)
{
    static const luaL_Reg functions[] = {{"read_line", read_line}, {"remember", remember}, {NULL, NULL}};
    static char word_breaks[] = " \t\n\"'.:,;=<>~+-*/%^#&|?(){}[]";
    luaL_setfuncs(L, functions, 0);
    rl_readline_name = "onda";
    rl_attempted_completion_function = complete;
    rl_completer_word_break_characters = word_breaks;
    rl_completer_quote_characters = "\"'";
    rl_char_is_quoted_p = is_quoted;
    rl_persistent_signal_handlers = 1; /* Readline then sees a resize or Ctrl-Z between keys too */
    rl_change_environment = 0;
}
