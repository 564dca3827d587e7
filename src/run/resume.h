/* Going on from a results file, on the master. */
#ifndef CVR_RUN_RESUME_H
#define CVR_RUN_RESUME_H

#include "run/job.h"

typedef struct {
    cvr_arena arena;
    cvr_record record; /* its results are NULL with no file; its state, with none to go on from */
} cvr_saved;

/* Reads the job's output, and refuses it with every reason if it is of another run. */
cvarisk_status cvr_resume_read(cvr_job *job, cvr_saved *saved);

/* Steps down to the file's instruction set if may_change, and warns if the two still differ. */
void cvr_resume_choose_isa(cvr_job *job, const cvr_saved *saved, bool may_change);

/* Copies the saved state into the job's solver. A file that was sampled in another way is kept
 * under another name instead. */
cvarisk_status cvr_resume_restore(cvr_job *job, const cvr_saved *saved);

#endif
