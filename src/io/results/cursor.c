#include "io/results/cursor.h"

#include <stdio.h>
#include <string.h>

enum { GROWTH = 1 << 16, CONVERSION_BUFFER = 1 << 14 };

hid_t cvr_memory_access(void)
{
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_fapl_core(access, GROWTH, false);
    return access;
}

void cvr_cursor_open(cvr_cursor *cursor, hid_t file)
{
    cursor->groups[0] = file;
    cursor->text_type = H5Tcopy(H5T_C_S1);
    H5Tset_size(cursor->text_type, H5T_VARIABLE);
    H5Tset_cset(cursor->text_type, H5T_CSET_UTF8);
    /* HDF5 clears this buffer for each array of strings, and its default is a megabyte. */
    cursor->transfer = H5Pcreate(H5P_DATASET_XFER);
    H5Pset_buffer(cursor->transfer, CONVERSION_BUFFER, NULL, NULL);
}

void cvr_cursor_close(cvr_cursor *cursor)
{
    H5Pclose(cursor->transfer);
    H5Tclose(cursor->text_type);
    H5Fclose(cursor->groups[0]);
}

void cvr_cursor_enter(cvr_cursor *cursor, const char *name, hid_t group)
{
    size_t length = strlen(cursor->path);
    snprintf(cursor->path + length, sizeof cursor->path - length, "/%s", name);
    cursor->groups[++cursor->depth] = group;
}

void cvr_cursor_leave(cvr_visitor *visitor)
{
    cvr_cursor *cursor = (cvr_cursor *)visitor;
    H5Gclose(cursor->groups[cursor->depth--]);
    *strrchr(cursor->path, '/') = '\0';
}

hid_t cvr_cursor_type(const cvr_cursor *cursor, cvr_kind kind)
{
    _Static_assert(sizeof(bool) == 1, "a flag is saved as one byte");
    const hid_t types[] = {[CVR_REAL] = H5T_NATIVE_DOUBLE,
                           [CVR_INTEGER] = H5T_NATIVE_INT64,
                           [CVR_UNSIGNED] = H5T_NATIVE_UINT64,
                           [CVR_FLAG] = H5T_NATIVE_UINT8,
                           [CVR_TEXT] = cursor->text_type};
    return types[kind];
}
