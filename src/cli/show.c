#include "cli/show.h"

#include "cli/check.h"
#include "cli/compare.h"
#include "cli/csv.h"
#include "cli/json.h"
#include "cli/summary.h"

#include <string.h>
#include <sys/stat.h>

static cvarisk_status read_record(const char *path, cvr_arena *arena, cvr_record *record,
                                  cvr_error *error)
{
    cvarisk_status status = cvr_results_read(path, false, arena, record, error);
    if (status == CVARISK_OK && record->origin.edited)
        fprintf(stderr, "%s: another program has rewritten this file since the run\n", path);
    return status;
}

cvarisk_status cvr_show_command(const cvr_arguments *arguments, cvr_arena *arena, cvr_error *error)
{
    const char *const paths[2] = {arguments->file, arguments->other_file};
    cvr_record records[2];
    cvarisk_status status = read_record(paths[0], arena, &records[0], error);
    if (status == CVARISK_OK && paths[1])
        status = read_record(paths[1], arena, &records[1], error);
    if (status != CVARISK_OK)
        return status;
    if (paths[1])
        return cvr_print_comparison(stdout, paths, records, arena, error);
    if (arguments->table)
        return cvr_print_csv(&records[0], arguments->table, error);
    if (arguments->json)
        cvr_print_json(&records[0], error);
    else
        cvr_print_summary(stdout, &records[0]);
    return CVARISK_OK;
}

/* A pipe is left alone, since it can be read only once. */
static bool is_hdf5(const char *path)
{
    struct stat facts;
    FILE *file = stat(path, &facts) == 0 && S_ISREG(facts.st_mode) ? fopen(path, "rb") : NULL;
    if (!file)
        return false;
    char start[4];
    bool found = fread(start, sizeof start, 1, file) == 1 && memcmp(start, "\x89HDF", 4) == 0;
    fclose(file);
    return found;
}

static cvarisk_status read_kept_input(const cvr_arguments *arguments, cvr_arena *arena,
                                      cvr_input *input, cvr_error *error)
{
    cvr_record record;
    cvarisk_status status = read_record(arguments->file, arena, &record, error);
    if (status != CVARISK_OK)
        return status;
    const cvr_input *kept = record.input;
    if (kept->source_count == 0 || !*kept->sources[0].text)
        return cvr_fail(error, CVARISK_BAD_INPUT, "%s: holds no case file", arguments->file);
    size_t count = kept->override_count + arguments->override_count;
    const char **overrides = CVR_NEW(arena, const char *, count);
    if (arena->failed)
        return cvr_out_of_memory(error);
    for (size_t i = 0; i < count; i++)
        overrides[i] = i < kept->override_count ? kept->overrides[i]
                                                : arguments->overrides[i - kept->override_count];
    return cvr_input_parse(kept->sources, kept->source_count, overrides, count, input, error);
}

cvarisk_status cvr_check_command(const cvr_arguments *arguments, cvr_arena *arena, cvr_error *error)
{
    cvr_input input = {0};
    cvarisk_status status =
        is_hdf5(arguments->file)
            ? read_kept_input(arguments, arena, &input, error)
            : cvr_input_read(arguments->file, (const char *const *)arguments->overrides,
                             arguments->override_count, &input, error);
    if (status == CVARISK_OK && arguments->strict)
        status = cvr_input_refuse_warnings(&input, error);
    if (status == CVARISK_OK) {
        for (size_t i = 0; i < input.warning_count; i++)
            fprintf(stderr, "warning: %s\n", input.warnings[i]);
        status = cvr_print_input(&input, arguments, arena, error);
    }
    cvr_input_free(&input);
    return status;
}
