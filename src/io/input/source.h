/* The text of the case file and of the tables that it names. */
#ifndef CVR_IO_INPUT_SOURCE_H
#define CVR_IO_INPUT_SOURCE_H

#include "io/input/reader.h"

enum { CVR_MAX_FILE_MIB = 64 };

typedef struct {
    const char *text; /* UTF-8 with no byte-order mark; NULL after a mistake */
    const cvr_origin *origin;
} cvr_file;

/* Loads a file and adds it to the input's sources. The first is the case file, with no `named_at`;
 * the rest are relative to it. */
cvr_file cvr_source_load(cvr_reader *reader, const char *name, const cvr_node *named_at);

#endif
