/* cli.h: the parts of the onda program. Together they are the module onda.host, which lua/onda/cli drives.
 * Each opener adds its functions to the table on top of the stack. */
#ifndef ONDA_CLI_H
#define ONDA_CLI_H

#include "bind/bind.h"

void onda_cli_interrupts(lua_State *L);
void onda_cli_line_editor(lua_State *L);
void onda_cli_progress(lua_State *L);

/* Whether Ctrl-C has been pressed since the command began. The caller must then stop what it is doing. */
bool onda_notice_interrupt(void);
void onda_forget_interrupt(void);

/* Draws the progress line, if it is enabled and due. */
void onda_show_progress(const char *phase, double fraction);

/* Takes the progress line off the terminal, and holds it back for another second. */
void onda_erase_progress(void);

/* rank, share(text), silence() and finish(error, saved), for scripts under MPI. */
void onda_cli_ranks(lua_State *L);

/* Call it before the first use of BLAS. */
void onda_prepare_blas(void);

#endif
