/* A results file as JSON, for scripts. */
#ifndef CVR_CLI_JSON_H
#define CVR_CLI_JSON_H

#include "cli/text.h"
#include "io/results/layout.h"

/* A number with every digit, or a flag. */
cvr_phrase cvr_scalar_text(cvr_kind kind, const void *value);

/* All but /state, to stdout. */
void cvr_print_json(const cvr_record *record, cvr_error *error);

#endif
