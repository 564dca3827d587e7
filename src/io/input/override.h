/* KEY=VALUE changes to the tree. The key's parts are keys of maps and, in a list, an index from 0
 * or a row's name or id. A star is every item, and a part in quotes is a name as it stands. */
#ifndef CVR_IO_INPUT_OVERRIDE_H
#define CVR_IO_INPUT_OVERRIDE_H

#include "io/input/reader.h"

void cvr_override_apply(cvr_reader *reader, cvr_node *root, const char *override);

#endif
