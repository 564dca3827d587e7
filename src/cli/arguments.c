#include "cli/arguments.h"

#include "base/array.h"
#include "cli/duration.h"

#include <getopt.h>
#include <string.h>
#include <strings.h>

static const char HELP[] =
    "cvarisk estimates the risk of a large CVA loss: probability, VaR and ES.\n"
    "\n"
    "Usage:\n"
    "  cvarisk run CASE.yaml [OPTION]...      sample until the tolerance is met\n"
    "  cvarisk levels CASE.yaml [OPTION]...   study how the levels converge\n"
    "  cvarisk check CASE.yaml [OPTION]...    validate, and show the case as understood\n"
    "  cvarisk show FILE.h5 [OPTION]          print a results file\n"
    "  cvarisk show A.h5 B.h5                 compare two results files\n"
    "  cvarisk --help | --version\n"
    "\n"
    "Start run and levels alone, under mpirun, or under srun --mpi=pmix.\n"
    "\n"
    "Options of run and levels:\n"
    "  -o, --output FILE.h5   the results file, which is also the checkpoint;\n"
    "                         CASE.h5 in the current folder by default\n"
    "  --set KEY=VALUE        override the case file, as in method.tolerance=0.005\n"
    "  --strict               refuse input that gives a warning\n"
    "  --resume               go on from the results file, if there is one\n"
    "  --force                replace the results file\n"
    "  --max-time TIME        save and stop after 90s, 55min, 2h or HH:MM:SS, say\n"
    "  --checkpoint TIME      how often to save; 1min by default\n"
    "  --isa NAME             auto (the default), scalar, avx2 or avx512\n"
    "  --stats                report where the time went, and the messages sent\n"
    "  --progress TIME        print a line of progress this often\n"
    "  -q, --quiet            show no progress\n"
    "\n"
    "Options of check, which also takes --set and --strict, and a results file:\n"
    "  --all                  show every row, and today's value of each trade\n"
    "  --periods              the same, with the dates and accrual of every coupon\n"
    "\n"
    "Options of show:\n"
    "  --json                 print it all, with every digit\n"
    "  --csv TABLE            print one table, such as figures or contributions\n"
    "\n"
    "USR1, TERM and INT (Ctrl-C) make a run save and stop.\n"
    "\n"
    "Exit status:\n"
    "  0  converged\n"
    "  1  failure while running\n"
    "  2  bad input or usage\n"
    "  3  stopped early; go on with --resume\n"
    "  4  the run ended short of the tolerance, and says why\n";

static const char *const COMMANDS[] = {"run", "levels", "check", "show", "help", "version"};

/* As getopt_long returns them. */
enum {
    OPERAND = 1,
    OUTPUT = 'o',
    QUIET = 'q',
    ASK_HELP = 'h',
    NO_VALUE = ':',
    UNKNOWN = '?',
    SET = 256,
    RESUME,
    FORCE,
    MAX_TIME,
    CHECKPOINT,
    ISA,
    STATS,
    PROGRESS,
    STRICT,
    ALL,
    PERIODS,
    JSON,
    CSV,
    ASK_VERSION
};

static const struct option OPTIONS[] = {
    {"output", required_argument, NULL, OUTPUT},
    {"set", required_argument, NULL, SET},
    {"resume", no_argument, NULL, RESUME},
    {"force", no_argument, NULL, FORCE},
    {"max-time", required_argument, NULL, MAX_TIME},
    {"checkpoint", required_argument, NULL, CHECKPOINT},
    {"isa", required_argument, NULL, ISA},
    {"stats", no_argument, NULL, STATS},
    {"quiet", no_argument, NULL, QUIET},
    {"progress", required_argument, NULL, PROGRESS},
    {"strict", no_argument, NULL, STRICT},
    {"all", no_argument, NULL, ALL},
    {"periods", no_argument, NULL, PERIODS},
    {"json", no_argument, NULL, JSON},
    {"csv", required_argument, NULL, CSV},
    {"help", no_argument, NULL, ASK_HELP},
    {"version", no_argument, NULL, ASK_VERSION},
    {0},
};

void cvr_print_help(FILE *stream)
{
    fputs(HELP, stream);
}

static const char *name_of(int code)
{
    const struct option *option = OPTIONS;
    while (option->name && option->val != code)
        option++;
    return option->name;
}

static bool is_for(int code, cvr_command command)
{
    if (code == JSON || code == CSV)
        return command == CVR_COMMAND_SHOW;
    if (code == ALL || code == PERIODS)
        return command == CVR_COMMAND_CHECK;
    if (code == SET || code == STRICT)
        return command != CVR_COMMAND_SHOW;
    return command == CVR_COMMAND_RUN || command == CVR_COMMAND_LEVELS;
}

static cvarisk_status take_duration(int code, double *seconds, cvr_error *error)
{
    if (cvr_parse_duration(optarg, seconds))
        return CVARISK_OK;
    return cvr_fail(error, CVARISK_BAD_INPUT,
                    "--%s takes a time above 0, such as 90s, 55min, 2h or 01:30:00, and not '%s'",
                    name_of(code), optarg);
}

static cvarisk_status take_existing(cvarisk_existing existing, cvr_arguments *arguments,
                                    cvr_error *error)
{
    if (arguments->existing != CVARISK_REFUSE && arguments->existing != existing)
        return cvr_fail(error, CVARISK_BAD_INPUT, "give --resume or --force, and not both");
    arguments->existing = existing;
    return CVARISK_OK;
}

static cvarisk_status take_option(int code, cvr_arguments *arguments, cvr_error *error)
{
    switch (code) {
    case SET:
        if (optarg[0] == '=' || !strchr(optarg, '='))
            return cvr_fail(error, CVARISK_BAD_INPUT, "--set takes KEY=VALUE, and not '%s'",
                            optarg);
        arguments->overrides[arguments->override_count++] = optarg;
        return CVARISK_OK;
    case RESUME:
    case FORCE:
        return take_existing(code == RESUME ? CVARISK_RESUME : CVARISK_REPLACE, arguments, error);
    case MAX_TIME:
        return take_duration(code, &arguments->time_limit, error);
    case CHECKPOINT:
        return take_duration(code, &arguments->checkpoint_interval, error);
    case PROGRESS:
        return take_duration(code, &arguments->progress_interval, error);
    case CSV:
        arguments->table = optarg;
        return CVARISK_OK;
    case OUTPUT:
        arguments->output = optarg;
        return CVARISK_OK;
    case ISA:
        arguments->isa = optarg;
        return CVARISK_OK;
    default:
        arguments->quiet |= code == QUIET;
        arguments->statistics |= code == STATS;
        arguments->strict |= code == STRICT;
        arguments->all |= code == ALL;
        arguments->periods |= code == PERIODS;
        arguments->json |= code == JSON;
        return CVARISK_OK;
    }
}

static cvarisk_status take_file(const char *file, cvr_arguments *arguments, cvr_error *error)
{
    if (arguments->other_file)
        return cvr_fail(error, CVARISK_BAD_INPUT, "show takes one file or two, and '%s' is a third",
                        file);
    if (arguments->file && arguments->command != CVR_COMMAND_SHOW)
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s takes one file, and was given '%s' and '%s'",
                        COMMANDS[arguments->command], arguments->file, file);
    *(arguments->file ? &arguments->other_file : &arguments->file) = file;
    return CVARISK_OK;
}

static cvarisk_status take_word(int code, const char *word, cvr_arguments *arguments,
                                cvr_error *error)
{
    if (code == OPERAND)
        return take_file(word, arguments, error);
    if (code == UNKNOWN)
        return cvr_fail(error, CVARISK_BAD_INPUT, "unknown option '%s'", word);
    if (code == NO_VALUE)
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s needs a value", word);
    if (code == ASK_HELP || code == ASK_VERSION) {
        arguments->command = code == ASK_HELP ? CVR_COMMAND_HELP : CVR_COMMAND_VERSION;
        return CVARISK_OK;
    }
    if (!is_for(code, arguments->command))
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s does not take --%s",
                        COMMANDS[arguments->command], name_of(code));
    return take_option(code, arguments, error);
}

static bool takes_a_file(cvr_command command)
{
    return command != CVR_COMMAND_HELP && command != CVR_COMMAND_VERSION;
}

/* argv[0] is the command. */
static cvarisk_status take_words(int argc, char **argv, cvr_arguments *arguments, cvr_error *error)
{
    cvarisk_status status = CVARISK_OK;
    while (status == CVARISK_OK && takes_a_file(arguments->command)) {
        const char *word = argv[optind];
        int code = getopt_long(argc, argv, "-:o:qh", OPTIONS, NULL);
        if (code < 0)
            break;
        status = take_word(code, word, arguments, error);
    }
    /* Words after -- are files. */
    for (; status == CVARISK_OK && takes_a_file(arguments->command) && optind < argc; optind++)
        status = take_file(argv[optind], arguments, error);
    return status;
}

static cvarisk_status take_command(const char *word, cvr_command *command, cvr_error *error)
{
    if (!word)
        return cvr_fail(error, CVARISK_BAD_INPUT, "give a command: run, levels, check or show");
    const char *name = word;
    if (strcmp(word, "-h") == 0 || strcmp(word, "--help") == 0)
        name = "help";
    else if (strcmp(word, "--version") == 0)
        name = "version";
    for (size_t i = 0; i < CVR_COUNT(COMMANDS); i++) {
        if (strcmp(name, COMMANDS[i]) == 0) {
            *command = (cvr_command)i;
            return CVARISK_OK;
        }
    }
    return cvr_fail(error, CVARISK_BAD_INPUT,
                    "unknown command '%s': start with run, levels, check or show", word);
}

static const char *default_output(const char *case_path, cvr_arena *arena)
{
    const char *slash = strrchr(case_path, '/');
    const char *name = slash ? slash + 1 : case_path;
    const char *dot = strrchr(name, '.');
    bool is_yaml = dot && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0);
    size_t length = is_yaml ? (size_t)(dot - name) : strlen(name);
    char *output = CVR_NEW(arena, char, length + sizeof ".h5");
    if (output)
        snprintf(output, length + sizeof ".h5", "%.*s.h5", (int)length, name);
    return output;
}

cvarisk_status cvr_parse_arguments(int argc, char **argv, cvr_arena *arena,
                                   cvr_arguments *arguments, cvr_error *error)
{
    *arguments = (cvr_arguments){.overrides = CVR_NEW(arena, char *, (size_t)argc)};
    if (arena->failed)
        return cvr_out_of_memory(error);
    cvarisk_status status = take_command(argc > 1 ? argv[1] : NULL, &arguments->command, error);
    if (status == CVARISK_OK)
        status = take_words(argc - 1, argv + 1, arguments, error);
    if (status != CVARISK_OK || !takes_a_file(arguments->command))
        return status;
    if (!arguments->file)
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s needs a %s file",
                        COMMANDS[arguments->command],
                        arguments->command == CVR_COMMAND_SHOW ? "results" : "case");
    if (arguments->json + !!arguments->table + !!arguments->other_file > 1)
        return cvr_fail(error, CVARISK_BAD_INPUT,
                        "show takes only one of --json, --csv and a second file");
    if (!arguments->output)
        arguments->output = default_output(arguments->file, arena);
    return arena->failed ? cvr_out_of_memory(error) : CVARISK_OK;
}
