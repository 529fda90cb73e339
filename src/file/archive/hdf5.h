/* hdf5.h: the HDF5 library, which is loaded when it is first needed. Linked, it and the network libraries
 * that it brings would slow every start of the program, and take address space. Main thread only. */
#ifndef ONDA_FILE_ARCHIVE_HDF5_H
#define ONDA_FILE_ARCHIVE_HDF5_H

#include <hdf5.h>

#include "base/context.h"

/* clang-format off */
#define ONDA_HDF5_FUNCTIONS(F) \
    F(H5open) F(H5Eget_auto2) F(H5Eset_auto2) F(H5PLget_loading_state) F(H5PLset_loading_state) \
    F(H5Fcreate) F(H5Fopen) F(H5Fclose) F(H5Idec_ref) \
    F(H5Pcreate) F(H5Pset_fapl_core) F(H5Pset_file_image_callbacks) F(H5Pset_libver_bounds) \
    F(H5Pset_file_locking) F(H5Pset_create_intermediate_group) F(H5Pset_layout) F(H5Pset_chunk) \
    F(H5Pset_fletcher32) F(H5Pset_obj_track_times) F(H5Pget_layout) F(H5Pget_external_count) \
    F(H5Lexists) F(H5Lget_info) F(H5Screate_simple) F(H5Sget_simple_extent_ndims) F(H5Sget_simple_extent_dims) \
    F(H5Dcreate2) F(H5Dopen2) F(H5Dwrite) F(H5Dread) F(H5Dget_space) F(H5Dget_type) F(H5Dget_create_plist) \
    F(H5Tcreate) F(H5Tcopy) F(H5Tinsert) F(H5Tset_size) F(H5Tset_strpad) F(H5Tget_class) F(H5Tget_size) \
    F(H5Tget_member_index) F(H5Tis_variable_str) F(H5Sget_simple_extent_npoints)
#define ONDA_HDF5_CONSTANTS(F) \
    F(H5T_NATIVE_INT32_g) F(H5T_NATIVE_DOUBLE_g) F(H5T_C_S1_g) F(H5P_CLS_FILE_ACCESS_ID_g) \
    F(H5P_CLS_LINK_CREATE_ID_g) F(H5P_CLS_DATASET_CREATE_ID_g)
/* clang-format on */

#define ONDA_HDF5_MEMBER(name) __typeof__(name) *name; /* NOLINT(bugprone-macro-parentheses) */

typedef struct {
    ONDA_HDF5_FUNCTIONS(ONDA_HDF5_MEMBER)
    ONDA_HDF5_CONSTANTS(ONDA_HDF5_MEMBER)
    /* How it was set, for a host that uses it too. */
    H5E_auto2_t report;
    void *report_state;
    unsigned plugins;
    bool has_failed; /* then it may have leaked, and must stay silent about that when the process ends */
} onda_hdf5;

/* Between these two it prints nothing, and loads no plug-in. Leave only if entering succeeded. */
onda_status onda_hdf5_enter(onda_hdf5 *h, onda_context *ctx);
void onda_hdf5_leave(const onda_hdf5 *h);

#endif
