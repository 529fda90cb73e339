#include "file/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <locale.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/ranks.h"

static onda_status refuse(const char *path, int code, onda_context *ctx)
{
    return onda_fail(ctx, ONDA_EIO, "cannot write '%.400s': %s", path, strerror(code));
}

/* Creates a new file in the target's folder, so that the rename stays on one file system. */
static int create_beside(const char *target, char name[PATH_MAX])
{
    const char *slash = strrchr(target, '/');
    const int folder_length = slash ? (int)(slash - target) + 1 : 0;
    for (int attempt = 0; attempt < 1000; attempt++) {
        if (snprintf(name, PATH_MAX, "%.*s.onda-%ld-%d.tmp", folder_length, target, (long)getpid(),
                     attempt) >= PATH_MAX) {
            errno = ENAMETOOLONG;
            break;
        }
        const int descriptor = open(name, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        if (descriptor >= 0 || errno != EEXIST) return descriptor;
    }
    return -1;
}

/* Closes the descriptor. */
static onda_status fill(int descriptor, const char *path, onda_writer writer, const void *content,
                        onda_context *ctx)
{
    const locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    FILE *stream = plain ? fdopen(descriptor, "wb") : NULL;
    onda_status status;
    if (stream) {
        const locale_t before = uselocale(plain);
        status = writer(content, stream, ctx);
        uselocale(before);
        if (status == ONDA_OK && (fflush(stream) != 0 || ferror(stream) || fsync(descriptor) != 0))
            status = refuse(path, errno, ctx);
        if (fclose(stream) != 0 && status == ONDA_OK) status = refuse(path, errno, ctx);
    } else {
        status = refuse(path, errno, ctx);
        close(descriptor);
    }
    if (plain) freelocale(plain);
    return status;
}

static onda_status replace_file(const char *path, onda_writer writer, const void *content, onda_context *ctx)
{
    char resolved[PATH_MAX], temporary[PATH_MAX];
    const char *target = realpath(path, resolved) ? resolved : path;
    struct stat old;
    const bool exists = stat(target, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return onda_fail(ctx, ONDA_EIO, "cannot write '%.400s': it is not an ordinary file", path);
    if (exists && access(target, W_OK) != 0) return refuse(path, errno, ctx);

    const int descriptor = create_beside(target, temporary);
    if (descriptor < 0) return refuse(path, errno, ctx);
    if (exists) (void)fchmod(descriptor, old.st_mode & 0777); /* some file systems have no permissions */
    onda_status status = fill(descriptor, path, writer, content, ctx);
    if (status == ONDA_OK && rename(temporary, target) != 0) status = refuse(path, errno, ctx);
    if (status != ONDA_OK) unlink(temporary);
    return status;
}

onda_status onda_write_file(const char *path, onda_writer writer, const void *content, onda_context *ctx)
{
    const onda_status status = onda_rank() == 0 ? replace_file(path, writer, content, ctx) : ONDA_OK;
    return onda_rank_count() > 1 ? onda_ranks_agree(ctx) : status;
}
