/* How to run, as the public API was told. cvarisk/cvarisk.h explains each option. */
#ifndef CVR_RUN_OPTIONS_H
#define CVR_RUN_OPTIONS_H

#include "cvarisk/cvarisk.h"

typedef struct {
    size_t override_count;
    char **overrides; /* KEY=VALUE */
    char *output;     /* or NULL */
    cvarisk_existing existing;
    double checkpoint_interval;
    double time_limit;
    char *isa; /* or NULL */
    bool study;
    bool strict;
    const volatile sig_atomic_t *stop_flag;
    cvarisk_progress_callback *on_progress;
    void *progress_data;
    cvarisk_note_callback *on_note;
    void *note_data;
    cvarisk_note_callback *on_warning;
    void *warning_data;
    bool incomplete; /* there was no memory for one of these */
} cvr_options;

#endif
