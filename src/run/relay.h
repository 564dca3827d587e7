/* Passes each of the case's files from the master to the workers as soon as it is read, so that
 * all ranks parse at once. The workers need no file system, and cannot see another case. */
#ifndef CVR_RUN_RELAY_H
#define CVR_RUN_RELAY_H

#include "io/input.h"
#include "parallel/team.h"

/* What the master was asked to read. */
typedef struct {
    const char *path; /* NULL for a problem that is not a case */
    size_t override_count;
    const char *const *overrides;
} cvr_briefing;

/* Collective. Makes each rank's a copy of the master's. False on all ranks if any lacks room. */
bool cvr_share_briefing(cvr_team *team, cvr_briefing *brief, cvr_arena *arena);

/* Collective, and otherwise like cvr_input_read. If the master fails, heed its error alone. */
cvarisk_status cvr_read_together(cvr_team *team, const cvr_briefing *brief, cvr_input *input,
                                 cvr_error *error);

#endif
