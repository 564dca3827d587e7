/* YAML text as a tree of nodes. */
#ifndef CVR_IO_INPUT_DOCUMENT_H
#define CVR_IO_INPUT_DOCUMENT_H

#include "io/input/reader.h"

enum { CVR_MAX_DEPTH = 16, CVR_MAX_ANCHORS = 1000, CVR_MAX_ALIASED_VALUES = 1000000 };

/* A whole file. NULL after a mistake. */
cvr_node *cvr_document_parse(cvr_reader *reader, const char *text, const cvr_origin *origin);

/* The same for the YAML in an override or a cell, all of which is placed where that is. */
cvr_node *cvr_fragment_parse(cvr_reader *reader, const char *text, const cvr_node *place);

#endif
