/* Runs a case, or a nested problem of your own, on the ranks of an MPI communicator.
 *
 *     cvarisk_context *context = cvarisk_create(MPI_COMM_WORLD);
 *     cvarisk_set(context, "method.tolerance", "0.005");
 *     cvarisk_set_output(context, "book.h5", CVARISK_RESUME);
 *     cvarisk_status status = cvarisk_run_case(context, "book.yaml");
 *     const cvarisk_results *results = cvarisk_get_results(context);
 *     ...
 *     cvarisk_destroy(context);
 *
 * Every rank must make the calls marked collective, in the same order. Rank 0 alone reads and
 * writes files and calls back, and only its options count. The calls that set options copy their
 * strings and cannot fail: the next run reports any mistake in them, on every rank. Options last
 * until they are set again. For one build and instruction set, the same problem and seed give the
 * same bits on any number of ranks, however often the run is stopped and resumed. */
#ifndef CVARISK_CVARISK_H
#define CVARISK_CVARISK_H

#include "cvarisk/nested.h"
#include "cvarisk/results.h"
#include "cvarisk/status.h"

#include <mpi.h>
#include <signal.h>

#ifdef __cplusplus
extern "C" {
#endif

typedef struct cvarisk_context cvarisk_context;

/* Such as "1.0.0". */
CVARISK_API const char *cvarisk_version(void);

/* Collective, after MPI_Init. The context talks on a duplicate of the communicator, so it cannot
 * disturb your messages; an error inside MPI aborts the job. Gives NULL on every rank if any lacks
 * the memory. */
CVARISK_API cvarisk_context *cvarisk_create(MPI_Comm communicator);

/* Collective, before MPI_Finalize. NULL is allowed. */
CVARISK_API void cvarisk_destroy(cvarisk_context *context);

/* Overrides a key of the case file with a YAML value: "risk.confidence" and "[0.99]", say. A
 * problem of your own takes risk.thresholds, risk.confidence and the keys under method that have
 * nothing to do with finance. A NULL value withdraws the override. */
CVARISK_API void cvarisk_set(cvarisk_context *context, const char *key, const char *value);

/* What to do if the results file exists. If a release that sampled differently wrote it, resuming
 * keeps it under another name, gives a note, and starts afresh. */
typedef enum {
    CVARISK_REFUSE,  /* give CVARISK_BAD_INPUT */
    CVARISK_REPLACE, /* start afresh */
    CVARISK_RESUME   /* go on from it; the tolerances and the level limit alone may differ */
} cvarisk_existing;

/* Names the HDF5 results file, which is also the checkpoint. With NULL, the default, there is
 * none. The file is only ever replaced whole, so it is sound whenever the process dies. */
CVARISK_API void cvarisk_set_output(cvarisk_context *context, const char *path,
                                    cvarisk_existing existing);

/* How often the results file is written during a run. The default is 60 seconds. */
CVARISK_API void cvarisk_set_checkpoint_interval(cvarisk_context *context, double seconds);

/* A run that has taken this long saves and gives CVARISK_STOPPED. The default is INFINITY. */
CVARISK_API void cvarisk_set_time_limit(cvarisk_context *context, double seconds);

/* "scalar", "avx2", "avx512", or the default, "auto": the best that every rank has or, on
 * resuming, the file's if every rank has that. */
CVARISK_API void cvarisk_set_isa(cvarisk_context *context, const char *name);

/* A study samples levels 0 to method.study_levels alike, whatever the tolerance, to show how the
 * estimator converges. It gives CVARISK_OK once complete. */
CVARISK_API void cvarisk_set_study(cvarisk_context *context, bool study);

/* Whether a warning about the input gives CVARISK_BAD_INPUT. The default is false. */
CVARISK_API void cvarisk_set_strict(cvarisk_context *context, bool strict);

/* Values of the stop flag. Either way the run saves and gives CVARISK_STOPPED. */
enum {
    CVARISK_STOP_SOON = 1, /* first gather the samples under way, waiting a second at most */
    CVARISK_STOP_NOW = 2   /* drop those not yet gathered, a few seconds' worth */
};

/* Rank 0 reads the flag about once a millisecond and never writes it; a signal handler or a
 * callback may. It is 0 to go on. Another rank may have a flag too, which stops the run once
 * the ranks have finished the samples that they hold. The default is NULL. */
CVARISK_API void cvarisk_set_stop_flag(cvarisk_context *context, const volatile sig_atomic_t *flag);

typedef struct {
    const char *stage; /* "pilot" or "sampling" */
    const char *estimator;
    int ranks;
    double seconds; /* since this run, or this resumption, began */
    double tolerance;
    uint64_t inner_samples;
    double samples_per_second; /* inner samples on all ranks, lately */

    bool has_figures;   /* if not, the rest are 0 */
    double error_ratio; /* the worst figure's error over its target; the run ends at 1 */
    int first_level;
    int last_level;
    double seconds_left; /* a forecast; 0 where there is none */

    /* Since 1.1. One word for what the run is doing: "surveying", "valuing", "scaling",
     * "deepening", "sampling" or "finishing". */
    const char *activity;
} cvarisk_progress;

/* Strings that a callback is given last only until it returns. */
typedef void cvarisk_progress_callback(const cvarisk_progress *progress, void *data);
typedef void cvarisk_note_callback(const char *note, void *data);

/* Called when the ranks' samples have been gathered: every few seconds, and at most five times a
 * second. */
CVARISK_API void cvarisk_on_progress(cvarisk_context *context, cvarisk_progress_callback *callback,
                                     void *data);

/* Called with what is worth telling and is no failure: an unused column, a file to resume that is
 * not there. */
CVARISK_API void cvarisk_on_note(cvarisk_context *context, cvarisk_note_callback *callback,
                                 void *data);

/* Called before sampling with "FILE:LINE: cause" for each part of the input that was read as
 * documented, but is probably a slip. Without this callback, warnings come as notes. */
CVARISK_API void cvarisk_on_warning(cvarisk_context *context, cvarisk_note_callback *callback,
                                    void *data);

/* Collective. Reads a YAML case file and samples until every figure meets the tolerance. Every
 * rank gets the same status and message. */
CVARISK_API cvarisk_status cvarisk_run_case(cvarisk_context *context, const char *path);

/* Collective. The same for a problem of your own, which every rank must describe alike. */
CVARISK_API cvarisk_status cvarisk_run_nested(cvarisk_context *context,
                                              const cvarisk_nested *nested);

/* Why the last run did not give CVARISK_OK, one line for each cause; otherwise empty. */
CVARISK_API const char *cvarisk_get_message(const cvarisk_context *context);

/* The last run's results on rank 0, after CVARISK_OK, CVARISK_STOPPED or CVARISK_UNCONVERGED, or if
 * all that failed was the last write of the file; otherwise NULL. The context owns them until its
 * next run. */
CVARISK_API const cvarisk_results *cvarisk_get_results(const cvarisk_context *context);

/* Where a run's time went, and what the ranks said to each other. A round is the samples of one
 * plan; it is carried out in slices, each of which ends by gathering the ranks' sums. */
typedef struct {
    uint64_t rounds;
    uint64_t slices;
    uint64_t saves;
    uint64_t requests; /* for more to sample; each is a message to rank 0 and one back */
    uint64_t broadcasts;
    uint64_t broadcast_bytes;
    uint64_t reductions;
    uint64_t reduced_bytes; /* from each rank */

    double seconds;
    double sampling_seconds; /* the mean over the ranks */
    double serving_seconds;  /* rank 0 answering requests, while the others sample */
    /* No rank samples during these. */
    double setup_seconds;
    double planning_seconds;
    double saving_seconds;
} cvarisk_statistics;

/* Of the last run, not counting those that it resumed. For rank 0. */
CVARISK_API cvarisk_statistics cvarisk_get_statistics(const cvarisk_context *context);

#ifdef __cplusplus
}
#endif

#endif
