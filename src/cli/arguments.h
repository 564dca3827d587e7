/* The command line. docs/command-line.md describes it. */
#ifndef CVR_CLI_ARGUMENTS_H
#define CVR_CLI_ARGUMENTS_H

#include "base/arena.h"
#include "base/error.h"
#include "cvarisk/cvarisk.h"

#include <stdio.h>

typedef enum {
    CVR_COMMAND_RUN,
    CVR_COMMAND_LEVELS,
    CVR_COMMAND_CHECK,
    CVR_COMMAND_SHOW,
    CVR_COMMAND_HELP,
    CVR_COMMAND_VERSION
} cvr_command;

typedef struct {
    cvr_command command;
    const char *file;
    const char *other_file; /* to compare with it, or NULL */
    const char *output;
    size_t override_count;
    char **overrides; /* KEY=VALUE */
    cvarisk_existing existing;
    double time_limit;          /* 0 if not given */
    double checkpoint_interval; /* 0 if not given */
    double progress_interval;   /* 0 if not given */
    const char *isa;
    const char *table; /* of --csv, or NULL */
    bool strict;
    bool all;
    bool periods;
    bool quiet;
    bool statistics;
    bool json;
} cvr_arguments;

/* What does not point into argv comes from the arena. */
cvarisk_status cvr_parse_arguments(int argc, char **argv, cvr_arena *arena,
                                   cvr_arguments *arguments, cvr_error *error);

void cvr_print_help(FILE *stream);

#endif
