/* The results file, which is also the checkpoint. docs/results.md gives its layout. */
#ifndef CVR_IO_RESULTS_H
#define CVR_IO_RESULTS_H

#include "cvarisk/results.h"
#include "io/input.h"
#include "nested/state.h"

/* A new minor version only adds to the file. */
enum { CVR_FORMAT_MAJOR = 1, CVR_FORMAT_MINOR = 1 };

/* What /state means. Raise it in any release that changes which samples a chunk draws, the layout
 * of the sums or the plan, or what a case's text means. Format 1.0 does not store it, and has 1. */
enum { CVR_SAMPLING_VERSION = 2 };

typedef enum {
    CVR_RUN_RUNNING, /* a checkpoint of a run that meant to go on */
    CVR_RUN_STOPPED,
    CVR_RUN_CONVERGED,
    CVR_RUN_UNCONVERGED, /* also a complete study that does not meet the tolerance */
    CVR_RUN_STATUS_COUNT
} cvr_run_status;

const char *cvr_run_status_name(cvr_run_status status);

/* What wrote a file. */
typedef struct {
    int64_t format_version[2];
    int64_t sampling_version; /* only read with the state */
    const char *cvarisk_version;
    const char *hdf5_version;
    const char *yaml_version;
    const char *compiler;
    bool edited; /* another program has rewritten the file since */
} cvr_origin;

/* What a file holds. Of the input it keeps sources, overrides, settings, warnings, as_of, currency,
 * book_digest and book.request.study. */
typedef struct {
    cvr_run_status status;
    const char *reason; /* why the run stopped or did not converge; NULL or empty for none */
    const cvarisk_results *results;
    const cvr_input *input;
    const cvr_state *state;
    const char *mpi_version; /* the first line of MPI's own description */
    cvr_origin origin;       /* set by reading, and ignored by writing */
} cvr_record;

/* The sole right to write one results file. A zeroed one holds nothing. */
typedef struct {
    char *path;  /* absolute, with links followed */
    bool exists; /* there was a file when the claim was made */
    char *lock_path;
    int lock;
} cvr_output;

/* Call before sampling, and before reading a file to resume. It leaves the file itself alone.
 * CVARISK_BAD_INPUT if the path cannot be written or another run holds it; CVARISK_FAILURE if the
 * disk is full. The kernel drops the claim of a process that is killed. */
cvarisk_status cvr_output_claim(const char *path, cvr_output *output, cvr_error *error);

/* Harmless after a failed claim, and twice. */
void cvr_output_release(cvr_output *output);

/* Renames NAME.h5 to NAME.before-VERSION.h5, or the like if that is taken. The path that it now has
 * comes from the arena. */
cvarisk_status cvr_output_keep(const cvr_output *output, cvr_arena *arena, const char **kept,
                               cvr_error *error);

/* Replaces the file whole. On CVARISK_FAILURE the last one is intact. */
cvarisk_status cvr_results_write(const cvr_output *output, const cvr_record *record,
                                 cvr_error *error);

/* A missing, foreign, damaged or too new file gives CVARISK_BAD_INPUT and "PATH: reason". All that
 * the record points to comes from the arena, which the caller frees whatever the status. Without
 * with_state, or if the file has another sampling version, record->state is NULL. */
cvarisk_status cvr_results_read(const char *path, bool with_state, cvr_arena *arena,
                                cvr_record *record, cvr_error *error);

#endif
