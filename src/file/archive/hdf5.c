#include "file/archive/hdf5.h"

#include <dlfcn.h>
#include <string.h>

#include "base/memory.h"

/* The address space that loading it takes, with a margin. It crashes if it cannot set itself up. */
static const double LIBRARY_BYTES = 48e6;

static onda_status open_library(void **library, onda_context *ctx)
{
    static const char *const NAMES[] = {ONDA_HDF5_FOLDER "/" ONDA_HDF5_LIBRARY, ONDA_HDF5_LIBRARY};
    for (int32_t i = 0; i < 2; i++)
        if ((*library = dlopen(NAMES[i], RTLD_NOW | RTLD_NOLOAD))) return ONDA_OK;
    ONDA_TRY(onda_memory_check(LIBRARY_BYTES, "the HDF5 library", ctx));
    for (int32_t i = 0; i < 2; i++)
        if ((*library = dlopen(NAMES[i], RTLD_NOW | RTLD_NODELETE))) return ONDA_OK;
    return onda_fail(ctx, ONDA_EIO, "the HDF5 library cannot be loaded: %s", dlerror());
}

static bool find(void *library, const char *name, void *member)
{
    void *address = dlsym(library, name);
    memcpy(member, (const void *)&address, sizeof address);
    return address != NULL;
}

/* The header may define a name as that of one version of the function. */
#define SPELT(name) #name
#define FIND(name) is_whole &= find(library, SPELT(name), (void *)&h->name);

onda_status onda_hdf5_enter(onda_hdf5 *h, onda_context *ctx)
{
    void *library;
    bool is_whole = true;
    ONDA_TRY(open_library(&library, ctx));
    ONDA_HDF5_FUNCTIONS(FIND)
    ONDA_HDF5_CONSTANTS(FIND)
    if (!is_whole || h->H5open() < 0)
        return onda_fail(ctx, ONDA_EIO, "%s is not the HDF5 library that Onda was built with",
                         ONDA_HDF5_LIBRARY);
    h->report = NULL;
    h->H5Eget_auto2(H5E_DEFAULT, &h->report, &h->report_state);
    h->H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    h->H5PLget_loading_state(&h->plugins);
    h->H5PLset_loading_state(0);
    return ONDA_OK;
}

void onda_hdf5_leave(const onda_hdf5 *h)
{
    h->H5PLset_loading_state(h->plugins);
    if (!h->has_failed) h->H5Eset_auto2(H5E_DEFAULT, h->report, h->report_state);
}
