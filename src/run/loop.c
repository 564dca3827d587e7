#include "run/loop.h"

#include "finance/cva.h"
#include "parallel/clock.h"
#include "run/meter.h"

#include <math.h>
#include <stdio.h>

/* A slice is aimed at the moment of the next checkpoint, and may fall a little short of it. */
static const double CHECKPOINT_LEEWAY = 0.9;

/* The outlook costs the master as much as a plan, and the workers wait meanwhile. */
static const double PROGRESS_SECONDS = 0.2;

typedef struct {
    cvr_job *job;
    cvr_meter meter;
    double saved_at;
    double give_up_at; /* INFINITY until the run is to stop */
    bool rescued;      /* the last save has been made, with this outcome: */
    cvarisk_status rescue;
} loop;

static double elapsed(const loop *run)
{
    return cvr_now() - run->job->start;
}

static int stop_flag(const loop *run)
{
    const volatile sig_atomic_t *flag = run->job->options->stop_flag;
    return flag ? *flag : 0;
}

static bool is_out_of_time(const loop *run)
{
    return elapsed(run) >= run->job->options->time_limit;
}

static cvr_urgency urgency(void *context)
{
    loop *run = context;
    int flag = stop_flag(run);
    if (flag == CVARISK_STOP_NOW)
        return CVR_HALT;
    if (flag == 0 && !is_out_of_time(run))
        return CVR_CARRY_ON;
    run->give_up_at = fmin(run->give_up_at, elapsed(run) + CVR_GRACE_SECONDS);
    return elapsed(run) < run->give_up_at ? CVR_WIND_DOWN : CVR_HALT;
}

static void gather_results(const loop *run)
{
    cvr_job *job = run->job;
    cvarisk_results *results = &job->results;
    cvr_arena_free(&job->results_arena);
    *results = (cvarisk_results){0};
    cvr_solver_results(job->solver, &job->results_arena, results);
    if (job->subject.case_path)
        cvr_cva_results(&job->input.book, job->solver, &job->results_arena, results);
    (void)snprintf(results->isa, sizeof results->isa, "%s", cvr_isa_name(job->isa));
    results->ranks = job->team.size;
    results->seconds = job->earlier_seconds + elapsed(run);
}

/* The job keeps the record of a run that is over even if the file cannot be written. */
static cvarisk_status save(loop *run, cvr_run_status run_status)
{
    cvr_job *job = run->job;
    double start = elapsed(run);
    gather_results(run);
    const cvr_record record = {
        .status = run_status,
        .reason = job->reason.message,
        .results = &job->results,
        .input = &job->input,
        .state = cvr_solver_state(job->solver),
        .mpi_version = cvr_mpi_version(&job->results_arena),
    };
    if (job->results_arena.failed)
        return cvr_out_of_memory(&job->error);
    if (run_status != CVR_RUN_RUNNING)
        job->record = record;
    cvarisk_status status =
        job->options->output ? cvr_results_write(&job->output, &record, &job->error) : CVARISK_OK;
    run->saved_at = elapsed(run);
    job->statistics.saves++;
    job->statistics.saving_seconds += run->saved_at - start;
    return status;
}

/* Saves for the last time, and gives `outcome` with the job's reason unless that fails. */
static cvarisk_status conclude(loop *run, cvr_run_status run_status, cvarisk_status outcome)
{
    cvarisk_status status = save(run, run_status);
    if (status != CVARISK_OK)
        return status;
    run->job->error = run->job->reason;
    return outcome;
}

static cvarisk_status conclude_stopped(loop *run)
{
    if (run->rescued)
        return run->rescue;
    (void)cvr_fail(&run->job->reason, CVARISK_STOPPED, "%s",
                   is_out_of_time(run) ? "the time limit was reached" : "it was asked to stop");
    return conclude(run, CVR_RUN_STOPPED, CVARISK_STOPPED);
}

static void rescue(void *context)
{
    loop *run = context;
    run->rescue = conclude_stopped(run);
    run->rescued = true;
}

static void note_rough_ancillary(const cvr_job *job)
{
    double worst = 0;
    if (cvr_solver_ancillary(job->solver, NULL, &worst) &&
        worst > job->input.book.request.tolerance)
        cvr_job_note(
            job,
            "some sensitivities or exposures miss the tolerance, with errors of up to %.3g%% "
            "of their scale; a lower method.tolerance gives them more work",
            100 * worst);
}

static void note_rough_contributions(const cvr_job *job)
{
    const cvarisk_results *results = &job->results;
    const cvarisk_contributions *parts = &results->contributions;
    double worst = 0;
    for (size_t i = 0; i < parts->name_count * parts->confidence_count; i++) {
        double es = fabs(results->es.items[i % parts->confidence_count].estimate);
        if (es > 0)
            worst = fmax(worst, parts->es[i].error / fmax(es, results->loss_deviation));
    }
    if (worst > results->tolerance)
        cvr_job_note(job,
                     "the contributions have errors of up to %.3g%% of ES. Meeting the tolerance "
                     "with them too would take over ten times the work, as when names offset each "
                     "other",
                     100 * worst);
}

static cvarisk_status conclude_with(loop *run, cvr_verdict verdict, const cvr_error *reason)
{
    note_rough_ancillary(run->job);
    if (verdict == CVR_CONVERGED) {
        cvarisk_status status = conclude(run, CVR_RUN_CONVERGED, CVARISK_OK);
        if (status == CVARISK_OK)
            note_rough_contributions(run->job);
        return status;
    }
    run->job->reason = *reason;
    return conclude(run, CVR_RUN_UNCONVERGED,
                    verdict == CVR_STUDIED ? CVARISK_OK : CVARISK_UNCONVERGED);
}

static void report_progress(loop *run)
{
    cvr_job *job = run->job;
    if (!job->options->on_progress || elapsed(run) < run->meter.last.seconds + PROGRESS_SECONDS)
        return;
    cvr_outlook outlook = cvr_solver_outlook(job->solver);
    cvarisk_progress progress = cvr_meter_read(&run->meter, &outlook, elapsed(run));
    progress.ranks = job->team.size;
    progress.tolerance = job->input.book.request.tolerance;
    job->options->on_progress(&progress, job->options->progress_data);
}

static cvarisk_status sample_slice(loop *run)
{
    cvr_job *job = run->job;
    const cvr_options *options = job->options;
    double interval = options->output ? options->checkpoint_interval : INFINITY;
    double until = fmin(run->saved_at + interval, options->time_limit);
    cvarisk_status status = cvr_master_sample(&job->master, until - elapsed(run), &job->error);
    job->statistics.slices++;
    if (status != CVARISK_OK)
        return status;
    if (elapsed(run) >= run->saved_at + CHECKPOINT_LEEWAY * interval)
        status = save(run, CVR_RUN_RUNNING);
    if (status == CVARISK_OK)
        report_progress(run);
    return status;
}

/* Plans and shares a new round, if the last is complete. */
static cvr_verdict find_work(cvr_job *job, cvr_error *reason)
{
    while (!job->master.halted && cvr_round_is_complete(&cvr_solver_state(job->solver)->plan)) {
        double start = cvr_now();
        cvr_verdict verdict = cvr_solver_plan(job->solver, reason);
        if (verdict != CVR_GO_ON)
            return verdict;
        cvr_master_share(&job->master);
        job->statistics.rounds++;
        job->statistics.planning_seconds += cvr_now() - start;
    }
    return CVR_GO_ON;
}

/* However short the time limit, a run tries one slice, so that resuming gets somewhere. */
static bool must_stop(const loop *run)
{
    return run->rescued || stop_flag(run) != 0 ||
           (is_out_of_time(run) && run->job->statistics.slices > 0);
}

static cvarisk_status sample_to_the_end(loop *run)
{
    for (;;) {
        cvr_error reason = {""};
        cvr_verdict verdict = find_work(run->job, &reason);
        if (verdict != CVR_GO_ON)
            return conclude_with(run, verdict, &reason);
        cvarisk_status status = must_stop(run) ? CVARISK_STOPPED : sample_slice(run);
        if (status == CVARISK_STOPPED)
            return conclude_stopped(run);
        if (status != CVARISK_OK)
            return status;
    }
}

static void count_traffic(cvr_job *job)
{
    cvarisk_statistics *statistics = &job->statistics;
    statistics->requests = job->master.requests;
    statistics->broadcasts = job->team.broadcasts;
    statistics->broadcast_bytes = job->team.broadcast_bytes;
    statistics->reductions = job->team.reductions;
    statistics->reduced_bytes = job->team.reduced_bytes;
    statistics->serving_seconds = job->master.serving_seconds;
    statistics->sampling_seconds = job->master.sampling_seconds / job->team.size;
    statistics->seconds = cvr_now() - job->start;

    /* A shorter run would have had fewer checkpoints, but still its last save. */
    double serial = statistics->setup_seconds + statistics->planning_seconds +
                    statistics->saving_seconds / fmax(1, (double)statistics->saves);
    job->useful_ranks = cvr_useful_ranks(&job->master.scaling, job->master.sampling_seconds, serial,
                                         statistics->broadcast_bytes);
}

cvarisk_status cvr_loop_run(cvr_job *job)
{
    loop run = {.job = job, .give_up_at = INFINITY};
    cvr_master_begin(&job->master, (cvr_watch){urgency, rescue, &run});
    cvr_master_share(&job->master);
    cvr_outlook outlook = cvr_solver_outlook(job->solver);
    run.saved_at = elapsed(&run);
    run.meter = cvr_meter_start(&outlook, run.saved_at);
    cvarisk_status status = sample_to_the_end(&run);
    cvr_master_dismiss(&job->master);
    count_traffic(job);
    return status;
}
