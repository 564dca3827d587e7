#include "run/setup.h"

#include "finance/cva.h"
#include "nested/user/problem.h"
#include "run/relay.h"
#include "run/resume.h"

#include <fcntl.h>
#include <libgen.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool names_an_isa(const cvr_options *options)
{
    return options->isa && strcmp(options->isa, "auto") != 0;
}

static cvarisk_status check_options(const cvr_options *options, cvr_error *error)
{
    if (options->incomplete)
        return cvr_out_of_memory(error);
    if (!(options->checkpoint_interval > 0))
        return cvr_fail(error, CVARISK_BAD_INPUT, "the checkpoint interval must be above 0");
    if (!(options->time_limit > 0))
        return cvr_fail(error, CVARISK_BAD_INPUT, "the time limit must be above 0");
    return CVARISK_OK;
}

/* On entry, job->isa is the best that every rank has. */
static cvarisk_status use_named_isa(cvr_job *job)
{
    const char *name = job->options->isa;
    cvr_isa best = job->isa;
    if (!cvr_isa_from_name(name, &job->isa))
        return cvr_fail(&job->error, CVARISK_BAD_INPUT,
                        "unknown instruction set '%s': use auto, scalar, avx2 or avx512", name);
    if (job->isa > best)
        return cvr_fail(&job->error, CVARISK_BAD_INPUT,
                        "not every rank's processor has %s; the best that they all have is %s",
                        name, cvr_isa_name(best));
    return CVARISK_OK;
}

/* A user's problem has no case file, so its name and its digest stand for one. */
static cvarisk_status describe_nested(cvr_job *job, const char *const *overrides, size_t count)
{
    cvr_input *input = &job->input;
    const cvarisk_nested *nested = job->subject.nested;
    if (!nested)
        return cvr_fail(&job->error, CVARISK_BAD_INPUT, "there is no case and no problem to run");
    cvarisk_status status = cvr_input_request(overrides, count, input, &job->error);
    if (status != CVARISK_OK)
        return status;
    const char *name = cvr_arena_string(&input->arena, nested->name ? nested->name : "");
    input->sources = CVR_NEW(&input->arena, cvr_source, 1);
    if (input->arena.failed)
        return cvr_out_of_memory(&job->error);
    input->sources[0] = (cvr_source){name, ""};
    input->source_count = 1;
    input->book_digest = cvr_user_digest(nested);
    return CVARISK_OK;
}

static cvarisk_status give_warnings(cvr_job *job)
{
    const cvr_options *options = job->options;
    if (options->strict)
        return cvr_input_refuse_warnings(&job->input, &job->error);
    for (size_t i = 0; i < job->input.warning_count; i++) {
        if (options->on_warning)
            options->on_warning(job->input.warnings[i], options->warning_data);
        else
            cvr_job_note(job, "%s", job->input.warnings[i]);
    }
    return CVARISK_OK;
}

static cvarisk_status read_input(cvr_job *job)
{
    cvr_briefing brief = {job->subject.case_path, job->options->override_count,
                          (const char *const *)job->options->overrides};
    if (!cvr_share_briefing(&job->team, &brief, &job->arena))
        return cvr_out_of_memory(&job->error);
    cvarisk_status status = brief.path
                                ? cvr_read_together(&job->team, &brief, &job->input, &job->error)
                                : describe_nested(job, brief.overrides, brief.override_count);
    if (job->team.rank != CVR_MASTER) {
        job->subject.case_path = brief.path;
        return status;
    }
    job->input.book.request.study = job->options->study;
    for (size_t i = 0; status == CVARISK_OK && i < job->input.note_count; i++)
        cvr_job_note(job, "%s", job->input.notes[i]);
    return status == CVARISK_OK ? give_warnings(job) : status;
}

static bool is_file(int folder, const char *path, const struct stat *file)
{
    struct stat found;
    return fstatat(folder, path, &found, 0) == 0 && found.st_dev == file->st_dev &&
           found.st_ino == file->st_ino;
}

static bool output_is_an_input(cvr_job *job)
{
    struct stat output;
    const char *case_path = job->subject.case_path;
    char *path = case_path ? cvr_arena_string(&job->arena, case_path) : NULL;
    if (!path || stat(job->output.path, &output) != 0)
        return false;
    bool found = is_file(AT_FDCWD, path, &output);
    int folder = open(dirname(path), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (folder < 0)
        return found;
    for (size_t i = 1; i < job->input.source_count; i++)
        found = found || is_file(folder, job->input.sources[i].name, &output);
    (void)close(folder);
    return found;
}

static cvarisk_status claim_output(cvr_job *job, cvr_saved *saved)
{
    const char *path = job->options->output;
    cvarisk_existing existing = job->options->existing;
    cvarisk_status status = cvr_output_claim(path, &job->output, &job->error);
    if (status != CVARISK_OK)
        return status;
    if (!job->output.exists) {
        if (existing == CVARISK_RESUME)
            cvr_job_note(job, "%s does not exist yet, so the run starts afresh", path);
        return CVARISK_OK;
    }
    if (output_is_an_input(job))
        return cvr_fail(&job->error, CVARISK_BAD_INPUT,
                        "%s: is one of the input files; name another for the results", path);
    if (existing == CVARISK_RESUME)
        return cvr_resume_read(job, saved);
    if (existing == CVARISK_REPLACE)
        return CVARISK_OK;
    return cvr_fail(&job->error, CVARISK_BAD_INPUT,
                    "%s: already exists; go on from it with --resume, replace it with --force, or "
                    "name another file",
                    path);
}

static cvarisk_status check_master(cvr_job *job)
{
    cvarisk_status status = check_options(job->options, &job->error);
    return status == CVARISK_OK && names_an_isa(job->options) ? use_named_isa(job) : status;
}

static cvarisk_status read_and_claim(cvr_job *job, cvr_saved *saved)
{
    cvarisk_status status = read_input(job);
    if (status != CVARISK_OK || job->team.rank != CVR_MASTER || !job->options->output)
        return status;
    status = claim_output(job, saved);
    if (status == CVARISK_OK && saved->record.state)
        cvr_resume_choose_isa(job, saved, !names_an_isa(job->options));
    return status;
}

static cvarisk_status create_solver(cvr_job *job, bool is_case)
{
    const cvr_case *book = &job->input.book;
    cvr_error *error = &job->error;
    cvarisk_status status = is_case ? cvr_cva_problem(book, job->isa, &job->problem, error)
                                    : cvr_user_problem(job->subject.nested, &book->request,
                                                       job->isa, &job->problem, error);
    if (status == CVARISK_OK)
        status = cvr_solver_create(job->problem, &book->request, job->isa, &job->solver, error);
    if (status != CVARISK_OK)
        return status;
    cvr_protocol_init(&job->protocol, &job->team, job->solver, job->options->stop_flag,
                      &job->arena);
    if (job->team.rank == CVR_MASTER)
        cvr_master_init(&job->master, &job->protocol, &job->arena);
    return job->arena.failed ? cvr_out_of_memory(error) : CVARISK_OK;
}

static cvarisk_status prepare_all(cvr_job *job)
{
    cvr_request *request = &job->input.book.request;
    struct {
        uint64_t digest;
        int32_t isa;
        int32_t study;
    } masters = {job->input.book_digest, (int32_t)job->isa, request->study};
    cvr_team_broadcast(&job->team, &masters, sizeof masters);
    job->isa = (cvr_isa)masters.isa;
    request->study = masters.study;
    if (job->input.book_digest != masters.digest)
        return cvr_fail(&job->error, CVARISK_BAD_INPUT, "the problem is not the same as on rank 0");
    return create_solver(job, job->subject.case_path != NULL);
}

cvarisk_status cvr_set_up(cvr_job *job)
{
    cvr_saved saved = {0};
    job->isa = (cvr_isa)cvr_team_lowest(&job->team, (int)cvr_isa_best());
    cvarisk_status status = job->team.rank == CVR_MASTER ? check_master(job) : CVARISK_OK;
    status = cvr_team_agree(&job->team, status, &job->error);
    if (status == CVARISK_OK)
        status = cvr_team_agree(&job->team, read_and_claim(job, &saved), &job->error);
    if (status == CVARISK_OK)
        status = cvr_team_agree(&job->team, prepare_all(job), &job->error);
    if (status == CVARISK_OK) {
        if (saved.record.results)
            status = cvr_resume_restore(job, &saved);
        status = cvr_team_agree(&job->team, status, &job->error);
    }
    cvr_arena_free(&saved.arena);
    return status;
}
