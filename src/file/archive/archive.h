/* archive.h: named tables of numbers, which an HDF5 file holds as datasets.
 *
 * A failure is recorded in the context, and makes every later call fail too. So take what is needed, and then
 * test onda_archive_status once. A message speaks of a file that is being read as "it". */
#ifndef ONDA_FILE_ARCHIVE_ARCHIVE_H
#define ONDA_FILE_ARCHIVE_ARCHIVE_H

#include "base/list.h"
#include "base/numbers.h"

/* Of int32_t, double, onda_complex and char. Reals may be infinite or NaN; ONDA_FINITE ones may not. */
typedef enum { ONDA_INTEGERS, ONDA_REALS, ONDA_FINITE, ONDA_COMPLEXES, ONDA_TEXT } onda_entry_type;

/* In place of a number of columns; and of rows, when reading. A text is a list of characters. */
enum { ONDA_SCALAR = -1, ONDA_VECTOR = 0, ONDA_ANY_ROWS = -1 };

typedef struct {
    const char *path; /* as in "mesh/vertices" */
    onda_entry_type type;
    int32_t rows, columns;
    void *data; /* row by row */
} onda_entry;

/* Start it zeroed, and set arena.ctx before each use. It owns the entries. */
typedef struct {
    ONDA_LIST(onda_entry) entries; /* to be saved; a later one replaces an earlier of the same path */
    int64_t file;                  /* that is open for reading, or 0 */
    char within[32];               /* empty, or a group and a slash that go before every name */
    onda_arena arena;
} onda_archive;

void onda_archive_clear(onda_archive *archive);

static inline onda_status onda_archive_status(const onda_archive *archive)
{
    return onda_status_of(archive->arena.ctx);
}

/* The same, after a call has given NULL. */
static inline onda_status onda_archive_failure(const onda_archive *archive)
{
    const onda_status status = onda_archive_status(archive);
    return status != ONDA_OK ? status : ONDA_EINTERNAL;
}

size_t onda_entry_bytes(const onda_entry *entry);

/* A zeroed table for the caller to fill, named group/name; or NULL. */
void *onda_archive_add(onda_archive *archive, const char *group, const char *name, onda_entry_type type,
                       int32_t rows, int32_t columns);

/* The same, filled with a copy. */
void onda_archive_put(onda_archive *archive, const char *group, const char *name, onda_entry_type type,
                      int32_t rows, int32_t columns, const void *data);

/* Every byte that is written has a checksum. Collective, and as safe as onda_write_file. */
onda_status onda_archive_save(onda_archive *archive, const char *path);

onda_status onda_archive_open(onda_archive *archive, const char *path);

/* Whether it has a table or a group of that name. */
bool onda_archive_has(onda_archive *archive, const char *group, const char *name);

/* A table, which must have these columns and *rows; or NULL. ONDA_ANY_ROWS is replaced by their number. */
void *onda_archive_get(onda_archive *archive, const char *group, const char *name, onda_entry_type type,
                       int32_t *rows, int32_t columns);

/* Records that a table makes no sense. */
static inline onda_status onda_archive_refuse(onda_archive *archive, const char *group, const char *name)
{
    return onda_fail(archive->arena.ctx, ONDA_EINPUT, "it is damaged, at /%s%s%s%s", archive->within, group,
                     *group ? "/" : "", name);
}

static inline bool onda_is_index(int32_t i, int32_t count)
{
    return i >= 0 && i < count;
}

#endif
