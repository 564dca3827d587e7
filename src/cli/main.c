#include "cli/arguments.h"
#include "cli/run.h"
#include "cli/show.h"
#include "parallel/launch.h"

static cvarisk_status carry_out_alone(const cvr_arguments *arguments, cvr_arena *arena,
                                      cvr_error *error)
{
    switch (arguments->command) {
    case CVR_COMMAND_CHECK:
        return cvr_check_command(arguments, arena, error);
    case CVR_COMMAND_SHOW:
        return cvr_show_command(arguments, arena, error);
    case CVR_COMMAND_VERSION:
        printf("cvarisk %s\n", cvarisk_version());
        return CVARISK_OK;
    default:
        cvr_print_help(stdout);
        return CVARISK_OK;
    }
}

static cvarisk_status carry_out(int argc, char **argv, cvr_arena *arena)
{
    cvr_arguments arguments;
    cvr_error error;
    cvarisk_status status = cvr_parse_arguments(argc, argv, arena, &arguments, &error);
    if (status == CVARISK_OK &&
        (arguments.command == CVR_COMMAND_RUN || arguments.command == CVR_COMMAND_LEVELS))
        return cvr_run_command(&arguments);
    if (!cvr_launch_is_first())
        return CVARISK_OK;
    if (status != CVARISK_OK) {
        fprintf(stderr, "cvarisk: %s\nTry 'cvarisk --help'.\n", error.message);
        return status;
    }
    status = carry_out_alone(&arguments, arena, &error);
    if (status != CVARISK_OK)
        fprintf(stderr, "%s\n", error.message);
    return status;
}

int main(int argc, char **argv)
{
    cvr_arena arena = {0};
    cvarisk_status status = carry_out(argc, argv, &arena);
    cvr_arena_free(&arena);
    if (fflush(stdout) != 0 || ferror(stdout)) {
        fputs("cvarisk: cannot write to standard output\n", stderr);
        return status == CVARISK_OK ? CVARISK_FAILURE : (int)status;
    }
    return (int)status;
}
