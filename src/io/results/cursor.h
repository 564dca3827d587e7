/* What the visitors that write and read HDF5 share. A failed HDF5 call gives a negative id, which
 * later calls refuse in turn, so that only the last call of a chain needs a check. */
#ifndef CVR_IO_RESULTS_CURSOR_H
#define CVR_IO_RESULTS_CURSOR_H

#include "io/results/layout.h"

#include <hdf5.h>

/* HDF5 looks on disk even for a file in memory, so this is a name that no file can have. */
#define CVR_IMAGE_NAME "/dev/null/cvarisk"

enum { CVR_GROUP_DEPTH = 3 };

typedef struct {
    cvr_visitor visitor;
    int depth;
    hid_t groups[CVR_GROUP_DEPTH]; /* the file first */
    char path[64];                 /* of the current group; empty at the root */
    hid_t text_type;
    hid_t transfer;
} cvr_cursor;

/* Access to a file in memory. Close it with H5Pclose. */
hid_t cvr_memory_access(void);

/* The cursor takes over the file. */
void cvr_cursor_open(cvr_cursor *cursor, hid_t file);
void cvr_cursor_close(cvr_cursor *cursor);

void cvr_cursor_enter(cvr_cursor *cursor, const char *name, hid_t group);
void cvr_cursor_leave(cvr_visitor *visitor);

static inline hid_t cvr_cursor_group(const cvr_cursor *cursor)
{
    return cursor->groups[cursor->depth];
}

/* The type of a kind, in memory and in the file. */
hid_t cvr_cursor_type(const cvr_cursor *cursor, cvr_kind kind);

#endif
