#include "file/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/memory.h"

struct onda_journal {
    int descriptor;
    size_t size;
    char path[400]; /* for messages */
};

static onda_status refuse(const onda_journal *journal, const char *action, int code, onda_context *ctx)
{
    return onda_fail(ctx, ONDA_EIO, "cannot %s '%s': %s", action, journal->path, strerror(code));
}

/* Some cluster file systems have no locks. Appending is then still safe on one machine. */
static onda_status lock(const onda_journal *journal, onda_context *ctx)
{
    while (flock(journal->descriptor, LOCK_EX | LOCK_NB) != 0 && (errno == EWOULDBLOCK || errno == EINTR)) {
        ONDA_TRY(onda_progress(ctx, "waiting for another process to unlock the file", -1));
        usleep(200);
    }
    return ONDA_OK;
}

/* The process that held the lock may have replaced the file. */
static onda_status open_current(onda_journal *journal, const char *path, onda_context *ctx)
{
    for (;;) {
        struct stat opened, named;
        journal->descriptor = open(path, O_RDWR | O_CREAT | O_APPEND | O_CLOEXEC | O_NONBLOCK, 0666);
        if (journal->descriptor < 0) return refuse(journal, "write", errno, ctx);
        ONDA_TRY(lock(journal, ctx));
        if (fstat(journal->descriptor, &opened) != 0) return refuse(journal, "read", errno, ctx);
        if (!S_ISREG(opened.st_mode))
            return onda_fail(ctx, ONDA_EIO, "cannot write '%s': it is not an ordinary file", journal->path);
        journal->size = (size_t)opened.st_size;
        if (stat(path, &named) == 0 && named.st_ino == opened.st_ino) return ONDA_OK;
        close(journal->descriptor);
    }
}

onda_status onda_journal_open(const char *path, onda_journal **out, onda_context *ctx)
{
    onda_journal *journal = ONDA_NEW(onda_journal, 1, ctx);
    *out = NULL;
    if (!journal) return ONDA_EMEMORY;
    (void)snprintf(journal->path, sizeof journal->path, "%s", path);
    const onda_status status = open_current(journal, path, ctx);
    if (status == ONDA_OK)
        *out = journal;
    else
        onda_journal_close(journal);
    return status;
}

void onda_journal_close(onda_journal *journal)
{
    if (journal && journal->descriptor >= 0) close(journal->descriptor);
    onda_free(journal);
}

size_t onda_journal_size(const onda_journal *journal)
{
    return journal->size;
}

onda_status onda_journal_read(const onda_journal *journal, char *bytes, size_t count, onda_context *ctx)
{
    for (size_t done = 0; done < count;) {
        const ssize_t got = pread(journal->descriptor, bytes + done, count - done, (off_t)done);
        if (got <= 0) return refuse(journal, "read", got < 0 ? errno : EIO, ctx);
        done += (size_t)got;
    }
    return ONDA_OK;
}

onda_status onda_journal_append(onda_journal *journal, const char *bytes, size_t count, onda_context *ctx)
{
    for (size_t done = 0; done < count;) {
        const ssize_t written = write(journal->descriptor, bytes + done, count - done);
        if (written < 0) {
            const int code = errno;
            const bool is_whole = ftruncate(journal->descriptor, (off_t)journal->size) == 0;
            return refuse(journal, is_whole ? "write" : "finish a line of", code, ctx);
        }
        done += (size_t)written;
    }
    journal->size += count;
    return ONDA_OK;
}
