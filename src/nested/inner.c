/* Packs requests for inner samples, large or small, into the batches that a problem likes. */
#include "nested/workings.h"

#include <math.h>

/* Each sample of a term stands for this many. */
static uint64_t stride_of(const cvr_chunk *chunk)
{
    return chunk->term > 0
               ? UINT64_C(1) << (chunk->term + chunk->solver->problem->traits.term_rarity)
               : 1;
}

static void add_batch(cvr_chunk *chunk)
{
    const cvr_solver *solver = chunk->solver;
    size_t nodes = chunk->shape.nodes;
    double weight = (double)stride_of(chunk);
    double check = 0;
    for (size_t r = 0; r < chunk->run_count; r++) {
        size_t slot = solver->run_slots[r];
        const double *known = solver->known + solver->runs[r].scenario * nodes;
        for (size_t k = 0; k < nodes; k++)
            solver->inner_sums[slot * nodes + k] += weight * solver->run_sums[r * nodes + k];
        if (nodes == 1)
            solver->inner_squares[slot] += solver->run_squares[r];
        for (size_t k = 0; k < nodes; k++)
            check += isfinite(solver->run_sums[r * nodes + k] + known[k]) ? 0 : 1;
    }
    if (check > 0)
        chunk->status = cvr_fail(chunk->error, CVARISK_FAILURE, "an inner sample is not finite");
}

bool cvr_flush_inner(cvr_chunk *chunk)
{
    cvr_solver *solver = chunk->solver;
    if (chunk->status == CVARISK_OK && chunk->run_count > 0) {
        chunk->status =
            solver->problem->sample(solver->problem, solver->runs, chunk->run_count, &chunk->random,
                                    solver->run_sums, solver->run_squares, chunk->error);
        if (cvr_should_stop(&solver->problem->poll, CVR_WORK_A_BEAT) && chunk->status == CVARISK_OK)
            chunk->status = CVARISK_STOPPED;
        if (chunk->status == CVARISK_OK)
            add_batch(chunk);
    }
    chunk->inner_samples += (double)chunk->queued_samples;
    chunk->run_count = 0;
    chunk->queued_samples = 0;
    return chunk->status == CVARISK_OK;
}

void cvr_queue_inner(cvr_chunk *chunk, size_t scenario, size_t slot, uint64_t first, uint64_t count)
{
    cvr_solver *solver = chunk->solver;
    /* Deep terms cost more, but a batch must still fill the lanes. */
    size_t batch = solver->problem->batch >> (chunk->term > 0 ? chunk->term : 0);
    batch = batch > 8 ? batch : 8;
    while (count > 0 && chunk->status == CVARISK_OK) {
        uint64_t room = batch - chunk->queued_samples;
        uint32_t taken = (uint32_t)(count < room ? count : room);
        solver->runs[chunk->run_count] = (cvr_run){first, taken, (uint32_t)scenario, chunk->term};
        solver->run_slots[chunk->run_count++] = slot;
        chunk->queued_samples += taken;
        first += taken;
        count -= taken;
        if (taken == room)
            cvr_flush_inner(chunk);
    }
}

static void queue_term(cvr_chunk *chunk, size_t parts)
{
    uint64_t count = chunk->shape.inner / stride_of(chunk);
    bool in_parts =
        chunk->term <= cvr_last_term(&chunk->solver->problem->traits, chunk->shape.inner / parts);
    uint64_t in_a_part = count / parts;
    for (size_t s = 0; s < chunk->shape.scenarios; s++) {
        for (size_t part = 0; in_parts && part < parts; part++)
            cvr_queue_inner(chunk, s, s * (parts + 1) + part, part * in_a_part, in_a_part);
        if (!in_parts)
            cvr_queue_inner(chunk, s, s * (parts + 1) + parts, 0, count);
    }
}

/* A whole sample has a heavy tail: once in a while it draws a deep term with a vast weight, and one
 * scenario then spoils a tail mean. Set numbers of each term have no such luck in them. They stop
 * short of the deepest terms, but reach one further each time that the samples double, so the
 * levels remove that bias with the rest. */
bool cvr_sample_in_parts(cvr_chunk *chunk, size_t parts)
{
    int last = cvr_last_term(&chunk->solver->problem->traits, chunk->shape.inner);
    for (chunk->term = chunk->shape.by_terms ? 0 : CVR_WHOLE_SAMPLE;; chunk->term++) {
        queue_term(chunk, parts);
        if (!cvr_flush_inner(chunk) || !chunk->shape.by_terms || chunk->term == last)
            return chunk->status == CVARISK_OK;
    }
}
