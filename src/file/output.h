/* output.h: the one place where Onda writes a file. */
#ifndef ONDA_FILE_OUTPUT_H
#define ONDA_FILE_OUTPUT_H

#include <stdio.h>

#include "base/context.h"

/* Writes the whole content. It need not check the stream for errors, and must compute nothing that other
 * processes take part in. */
typedef onda_status (*onda_writer)(const void *content, FILE *stream, onda_context *ctx);

/* Writes beside `path` and renames, so that a failure leaves the old file whole and no new one.
 * A symbolic link is followed, and an old file's permissions are kept. Numbers print in the C locale.
 * Collective: rank 0 writes. */
onda_status onda_write_file(const char *path, onda_writer writer, const void *content, onda_context *ctx);

/* Binary formats are written in the machine's byte order, and say which it is. */
static inline bool onda_is_little_endian(void)
{
    return __BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__;
}

#endif
