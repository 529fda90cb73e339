#include "file/archive/archive.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "file/archive/hdf5.h"
#include "file/output.h"

/* A table of up to COMPACT_BYTES lies in its dataset's header, under the header's checksum. */
enum { MOST_PATH = 256, COMPACT_BYTES = 32768, CHUNK_BYTES = 1 << 20 };

/* H5F_ACC_RDONLY and H5F_ACC_TRUNC, whose macros call the library. */
enum { READ_ONLY = 0, REPLACE = 2 };

enum { LENGTH_AT = 28 }; /* in a superblock of version 3 */

typedef struct {
    char text[MOST_PATH];
} full_path;

static full_path path_of(const onda_archive *archive, const char *group, const char *name)
{
    full_path path;
    (void)snprintf(path.text, sizeof path.text, "%s%s%s%s", archive->within, group, *group ? "/" : "", name);
    return path;
}

static size_t item_bytes(onda_entry_type type)
{
    return type == ONDA_TEXT ? 1 : type == ONDA_INTEGERS ? 4 : type == ONDA_COMPLEXES ? 16 : 8;
}

static size_t item_count(const onda_entry *entry)
{
    return (size_t)entry->rows * (size_t)onda_max(entry->columns, 1);
}

size_t onda_entry_bytes(const onda_entry *entry)
{
    return item_count(entry) * item_bytes(entry->type);
}

void onda_archive_clear(onda_archive *archive)
{
    onda_hdf5 h = {0};
    if (archive->file > 0 && onda_hdf5_enter(&h, &(onda_context){0}) == ONDA_OK) {
        h.H5Fclose(archive->file);
        onda_hdf5_leave(&h);
    }
    onda_free(archive->entries.at);
    onda_arena_release(&archive->arena);
    *archive = (onda_archive){0};
}

static void release(const onda_hdf5 *h, hid_t id)
{
    if (id > 0) h->H5Idec_ref(id);
}

/* A complex number is the compound of r and i, as h5py has it. The caller releases the type. */
static hid_t type_in_memory(const onda_hdf5 *h, const onda_entry *entry)
{
    const hid_t real = *h->H5T_NATIVE_DOUBLE_g;
    if (entry->type < ONDA_COMPLEXES)
        return h->H5Tcopy(entry->type == ONDA_INTEGERS ? *h->H5T_NATIVE_INT32_g : real);
    const hid_t type = entry->type == ONDA_TEXT ? h->H5Tcopy(*h->H5T_C_S1_g) : h->H5Tcreate(H5T_COMPOUND, 16);
    if (entry->type == ONDA_TEXT
            ? h->H5Tset_size(type, (size_t)onda_max(entry->rows, 1)) >= 0 &&
                  h->H5Tset_strpad(type, H5T_STR_NULLPAD) >= 0
            : h->H5Tinsert(type, "r", 0, real) >= 0 && h->H5Tinsert(type, "i", 8, real) >= 0)
        return type;
    release(h, type);
    return -1;
}

static int rank_of(const onda_entry *entry)
{
    return entry->columns == ONDA_SCALAR || entry->type == ONDA_TEXT ? 0
           : entry->columns == ONDA_VECTOR                           ? 1
                                                                     : 2;
}

/* Writing. */

void *onda_archive_add(onda_archive *archive, const char *group, const char *name, onda_entry_type type,
                       int32_t rows, int32_t columns)
{
    if (onda_archive_status(archive) != ONDA_OK) return NULL;
    const full_path path = path_of(archive, group, name);
    char *kept = ONDA_TAKE(&archive->arena, char, strlen(path.text) + 1);
    onda_entry entry = {kept, type, rows, columns, NULL};
    entry.data = onda_arena_take(&archive->arena, item_count(&entry) + 1, item_bytes(type));
    if (!kept || !entry.data) return NULL;
    memcpy(kept, path.text, strlen(path.text) + 1);
    return ONDA_APPEND(archive->entries, entry, archive->arena.ctx) == ONDA_OK ? entry.data : NULL;
}

void onda_archive_put(onda_archive *archive, const char *group, const char *name, onda_entry_type type,
                      int32_t rows, int32_t columns, const void *data)
{
    void *copy = onda_archive_add(archive, group, name, type, rows, columns);
    if (copy && rows > 0)
        memcpy(copy, data, onda_entry_bytes(&archive->entries.at[archive->entries.count - 1]));
}

static bool choose_storage(const onda_hdf5 *h, const onda_entry *entry, hid_t storage)
{
    const size_t bytes = onda_entry_bytes(entry), chunks = bytes / CHUNK_BYTES + 1;
    if (h->H5Pset_obj_track_times(storage, false) < 0) return false;
    if (bytes <= COMPACT_BYTES) return h->H5Pset_layout(storage, H5D_COMPACT) >= 0;
    const hsize_t chunk[2] = {((hsize_t)entry->rows + chunks - 1) / chunks, (hsize_t)entry->columns};
    return h->H5Pset_chunk(storage, rank_of(entry), chunk) >= 0 && h->H5Pset_fletcher32(storage) >= 0;
}

static bool write_entry(const onda_hdf5 *h, hid_t file, hid_t linking, const onda_entry *entry)
{
    if (h->H5Lexists(file, entry->path, H5P_DEFAULT) > 0) return true;
    const hid_t type = type_in_memory(h, entry), storage = h->H5Pcreate(*h->H5P_CLS_DATASET_CREATE_ID_g);
    const hid_t space = h->H5Screate_simple(rank_of(entry), (hsize_t[]){entry->rows, entry->columns}, NULL);
    const hid_t set = choose_storage(h, entry, storage)
                          ? h->H5Dcreate2(file, entry->path, type, space, linking, storage, H5P_DEFAULT)
                          : -1;
    const bool is_written =
        set > 0 && h->H5Dwrite(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, entry->data) >= 0;
    const hid_t held[] = {set, space, storage, type};
    for (int32_t i = 0; i < 4; i++) release(h, held[i]);
    return is_written;
}

/* The file is made in memory, since HDF5 does not survive a write that fails. Its bytes are ours. */
typedef struct {
    char *bytes;
    size_t size, capacity;
    onda_context *ctx;
} image;

static void *resize_image(void *bytes, size_t size, H5FD_file_image_op_t operation, void *state)
{
    (void)bytes;
    (void)operation;
    image *own = state;
    return ONDA_RESERVE(own->bytes, own->capacity, size, own->ctx) == ONDA_OK ? own->bytes : NULL;
}

static herr_t keep_image(void *bytes, H5FD_file_image_op_t operation, void *state)
{
    (void)bytes;
    (void)operation;
    (void)state;
    return 0;
}

static void *share_state(void *state)
{
    return state;
}

static herr_t keep_state(void *state)
{
    (void)state;
    return 0;
}

static bool fill_image(const onda_hdf5 *h, const onda_archive *archive, image *out)
{
    H5FD_file_image_callbacks_t callbacks = {.image_realloc = resize_image,
                                             .image_free = keep_image,
                                             .udata_copy = share_state,
                                             .udata_free = keep_state,
                                             .udata = out};
    const hid_t access = h->H5Pcreate(*h->H5P_CLS_FILE_ACCESS_ID_g),
                linking = h->H5Pcreate(*h->H5P_CLS_LINK_CREATE_ID_g);
    /* The core driver looks for a file of this name, and none can have it. */
    const hid_t file = h->H5Pset_fapl_core(access, 65536, false) >= 0 &&
                               h->H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110) >= 0 &&
                               h->H5Pset_file_image_callbacks(access, &callbacks) >= 0 &&
                               h->H5Pset_create_intermediate_group(linking, 1) >= 0
                           ? h->H5Fcreate("/dev/null/onda", REPLACE, H5P_DEFAULT, access)
                           : -1;
    bool is_whole = file > 0;
    for (int32_t i = archive->entries.count; is_whole && i-- > 0;)
        is_whole = write_entry(h, file, linking, &archive->entries.at[i]) &&
                   onda_progress(out->ctx, "saving", -1) == ONDA_OK;
    if (file > 0 && h->H5Fclose(file) < 0) is_whole = false;
    release(h, access);
    release(h, linking);
    /* The superblock has the file's length, in eight little-endian bytes. */
    for (int32_t i = 8; i-- > 0;) out->size = out->size << 8U | (uint8_t)out->bytes[LENGTH_AT + i];
    return is_whole && out->size <= out->capacity;
}

/* Runs on the rank that writes. */
static onda_status write_archive(const void *content, FILE *stream, onda_context *ctx)
{
    const onda_archive *archive = content;
    size_t most = 1 << 20;
    for (int32_t i = 0; i < archive->entries.count; i++)
        most += onda_entry_bytes(&archive->entries.at[i]) / 64 * 65 + 2048;
    onda_hdf5 h = {0};
    ONDA_TRY(onda_hdf5_enter(&h, ctx));
    image whole = {.ctx = ctx};
    onda_status status = onda_memory_check(2 * (double)most + 16e6, "saving it", ctx);
    if (status == ONDA_OK) status = ONDA_RESERVE(whole.bytes, whole.capacity, most, ctx);
    if (status == ONDA_OK && (h.has_failed = !fill_image(&h, archive, &whole)))
        onda_record_failure(ctx, ONDA_EINTERNAL, "the HDF5 library failed to make the file");
    onda_hdf5_leave(&h);
    if (onda_status_of(ctx) == ONDA_OK) (void)fwrite(whole.bytes, 1, whole.size, stream);
    onda_free(whole.bytes);
    return onda_status_of(ctx);
}

onda_status onda_archive_save(onda_archive *archive, const char *path)
{
    ONDA_TRY(onda_archive_status(archive));
    return onda_write_file(path, write_archive, archive, archive->arena.ctx);
}

/* Reading. */

static onda_status check_signature(const char *path, onda_context *ctx)
{
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode))
        return onda_fail(ctx, ONDA_EIO, "it is not an ordinary file");
    FILE *stream = fopen(path, "rb");
    if (!stream) return onda_fail(ctx, ONDA_EIO, "%s", strerror(errno));
    char start[8] = {0};
    const size_t count = fread(start, 1, sizeof start, stream);
    (void)fclose(stream);
    if (memcmp(start, "\211HDF\r\n\032\n", sizeof start) == 0) return ONDA_OK;
    return onda_fail(ctx, ONDA_EINPUT, count ? "it is not an HDF5 file" : "it is empty");
}

/* A save never changes a file in place, so reading needs no lock, which many cluster file systems lack. */
onda_status onda_archive_open(onda_archive *archive, const char *path)
{
    onda_context *ctx = archive->arena.ctx;
    onda_hdf5 h = {0};
    ONDA_TRY(check_signature(path, ctx));
    ONDA_TRY(onda_hdf5_enter(&h, ctx));
    const hid_t access = h.H5Pcreate(*h.H5P_CLS_FILE_ACCESS_ID_g);
    h.H5Pset_file_locking(access, false, true);
    archive->file = h.H5Fopen(path, READ_ONLY, access);
    release(&h, access);
    h.has_failed = archive->file < 0;
    onda_hdf5_leave(&h);
    return h.has_failed ? onda_fail(ctx, ONDA_EINPUT, "it is damaged or truncated, or still being written")
                        : ONDA_OK;
}

/* 1 if each step of the path is an ordinary link, 0 if one is missing, and else -1: others lead to other
 * files. */
static int follow(const onda_hdf5 *h, hid_t file, full_path path)
{
    for (char *end = path.text;; *end++ = '/') {
        end += strcspn(end, "/");
        const bool is_last = *end == '\0';
        *end = '\0';
        H5L_info_t link;
        const htri_t exists = h->H5Lexists(file, path.text, H5P_DEFAULT);
        if (exists <= 0) return exists < 0 ? -1 : 0;
        if (h->H5Lget_info(file, path.text, &link, H5P_DEFAULT) < 0 || link.type != H5L_TYPE_HARD) return -1;
        if (is_last) return 1;
    }
}

bool onda_archive_has(onda_archive *archive, const char *group, const char *name)
{
    onda_hdf5 h = {0};
    if (onda_archive_status(archive) != ONDA_OK || onda_hdf5_enter(&h, archive->arena.ctx) != ONDA_OK)
        return false;
    const int found = follow(&h, archive->file, path_of(archive, group, name));
    if ((h.has_failed = found < 0)) (void)onda_archive_refuse(archive, group, name);
    onda_hdf5_leave(&h);
    return found > 0;
}

static bool has_type(const onda_hdf5 *h, hid_t type, onda_entry_type expected)
{
    const H5T_class_t class = h->H5Tget_class(type);
    if (expected == ONDA_TEXT) return class == H5T_STRING && h->H5Tis_variable_str(type) == 0;
    if (expected != ONDA_COMPLEXES) return class == (expected == ONDA_INTEGERS ? H5T_INTEGER : H5T_FLOAT);
    return class == H5T_COMPOUND && h->H5Tget_member_index(type, "r") >= 0 &&
           h->H5Tget_member_index(type, "i") >= 0;
}

/* Whether the dataset is such a table, with its data in this file. Sets the rows. */
static bool fits(const onda_hdf5 *h, hid_t set, onda_entry *entry)
{
    const hid_t space = h->H5Dget_space(set), type = h->H5Dget_type(set),
                storage = h->H5Dget_create_plist(set);
    hsize_t size[2] = {1, 0};
    const bool is_plain = h->H5Pget_layout(storage) != H5D_VIRTUAL &&
                          h->H5Pget_external_count(storage) == 0 && has_type(h, type, entry->type) &&
                          h->H5Sget_simple_extent_ndims(space) == rank_of(entry) &&
                          h->H5Sget_simple_extent_dims(space, size, NULL) >= 0 &&
                          (rank_of(entry) > 0 || h->H5Sget_simple_extent_npoints(space) == 1);
    if (entry->type == ONDA_TEXT) size[0] = h->H5Tget_size(type);
    const hid_t held[] = {space, type, storage};
    for (int32_t i = 0; i < 3; i++) release(h, held[i]);
    if (!is_plain || size[0] > (hsize_t)(INT32_MAX / onda_max(entry->columns, 1)) ||
        size[1] != (hsize_t)onda_max(entry->columns, 0))
        return false;
    if (entry->rows == ONDA_ANY_ROWS) entry->rows = (int32_t)size[0];
    return entry->rows == (int32_t)size[0];
}

static bool is_finite(const onda_entry *entry)
{
    if (entry->type != ONDA_FINITE && entry->type != ONDA_COMPLEXES) return true;
    for (size_t i = 0; i < onda_entry_bytes(entry) / sizeof(double); i++)
        if (!isfinite(((const double *)entry->data)[i])) return false;
    return true;
}

static bool read_entry(const onda_hdf5 *h, onda_archive *archive, onda_entry *entry)
{
    const hid_t set = h->H5Dopen2(archive->file, entry->path, H5P_DEFAULT);
    if (set > 0 && fits(h, set, entry) &&
        (onda_entry_bytes(entry) <= CHUNK_BYTES ||
         onda_memory_check(2 * (double)onda_entry_bytes(entry) + 16e6, "reading it", archive->arena.ctx) ==
             ONDA_OK))
        entry->data = onda_arena_take(&archive->arena, item_count(entry) + 1, item_bytes(entry->type));
    const hid_t type = entry->data ? type_in_memory(h, entry) : -1;
    const bool is_read = type > 0 && h->H5Dread(set, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, entry->data) >= 0;
    release(h, type);
    release(h, set);
    return is_read && is_finite(entry);
}

void *onda_archive_get(onda_archive *archive, const char *group, const char *name, onda_entry_type type,
                       int32_t *rows, int32_t columns)
{
    const full_path path = path_of(archive, group, name);
    onda_entry entry = {path.text, type, *rows, columns, NULL};
    onda_hdf5 h = {0};
    if (!onda_archive_has(archive, group, name))
        onda_record_failure(archive->arena.ctx, ONDA_EINPUT, "it lacks /%s", path.text);
    if (onda_progress(archive->arena.ctx, "loading", -1) != ONDA_OK ||
        onda_hdf5_enter(&h, archive->arena.ctx) != ONDA_OK)
        return NULL;
    if ((h.has_failed = !read_entry(&h, archive, &entry))) (void)onda_archive_refuse(archive, group, name);
    onda_hdf5_leave(&h);
    *rows = entry.rows;
    return h.has_failed ? NULL : entry.data;
}
