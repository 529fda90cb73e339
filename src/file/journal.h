/* journal.h: a text file to which several processes add lines, one process at a time. */
#ifndef ONDA_FILE_JOURNAL_H
#define ONDA_FILE_JOURNAL_H

#include <stddef.h>

#include "base/context.h"

typedef struct onda_journal onda_journal;

/* Creates the file if need be, and waits until no other process has it open. Its holder may replace it with
 * onda_write_file, as the last thing before closing. Not collective. */
onda_status onda_journal_open(const char *path, onda_journal **out, onda_context *ctx);
void onda_journal_close(onda_journal *journal); /* accepts NULL */

size_t onda_journal_size(const onda_journal *journal);

/* The first `count` bytes. */
onda_status onda_journal_read(const onda_journal *journal, char *bytes, size_t count, onda_context *ctx);

/* A failure leaves the file as it was. */
onda_status onda_journal_append(onda_journal *journal, const char *bytes, size_t count, onda_context *ctx);

#endif
