/* The sums of inner samples in equation (13) of the paper, whose V is one inner sample and kappa_0
 * its depth. Requests, large or small, are packed into the batches that a problem likes. */
#include "nested/estimators/chunk.h"

#include <math.h>
#include <string.h>

cvr_inner_samples cvr_inner_samples_make(const cvr_problem *problem, cvr_arena *arena)
{
    size_t slots = problem->max_scenarios * cvr_slots_for(CVR_MOST_PARTS);
    size_t nodes = problem->smoothing_nodes > 0 ? problem->smoothing_nodes : 1;
    return (cvr_inner_samples){
        .sums = CVR_NEW(arena, double, (slots * nodes)),
        .squares = CVR_NEW(arena, double, slots),
        .runs = CVR_NEW(arena, cvr_run, slots),
        .run_slots = CVR_NEW(arena, size_t, slots),
        .run_sums = CVR_NEW(arena, double, (slots * nodes)),
        .run_squares = CVR_NEW(arena, double, slots),
    };
}

void cvr_clear_inner(cvr_chunk *chunk)
{
    size_t slots = chunk->shape.scenarios * cvr_slots_for(chunk->shape.parts << chunk->shape.damps);
    memset(chunk->inner.sums, 0, slots * chunk->shape.nodes * sizeof(double));
    memset(chunk->inner.squares, 0, slots * sizeof(double));
    chunk->inner.drawn = 0;
    chunk->inner.depth = CVR_WHOLE_SAMPLE;
}

/* Each sample at a depth stands for this many. */
static uint64_t stride_of(const cvr_chunk *chunk)
{
    return chunk->inner.depth > 0 ? UINT64_C(1) << (chunk->inner.depth +
                                                    chunk->estimation->problem->traits.depth_rarity)
                                  : 1;
}

static void add_batch(cvr_chunk *chunk)
{
    const cvr_inner_samples *inner = &chunk->inner;
    size_t nodes = chunk->shape.nodes;
    double weight = (double)stride_of(chunk);
    double check = 0;
    for (size_t r = 0; r < inner->run_count; r++) {
        size_t slot = inner->run_slots[r];
        const double *known = chunk->scenarios.known + inner->runs[r].scenario * nodes;
        for (size_t k = 0; k < nodes; k++)
            inner->sums[slot * nodes + k] += weight * inner->run_sums[r * nodes + k];
        if (nodes == 1)
            inner->squares[slot] += inner->run_squares[r];
        for (size_t k = 0; k < nodes; k++)
            check += isfinite(inner->run_sums[r * nodes + k] + known[k]) ? 0 : 1;
    }
    if (check > 0)
        chunk->status = cvr_fail(chunk->error, CVARISK_FAILURE, "an inner sample is not finite");
}

bool cvr_flush_inner(cvr_chunk *chunk)
{
    cvr_problem *problem = chunk->estimation->problem;
    cvr_inner_samples *inner = &chunk->inner;
    if (chunk->status == CVARISK_OK && inner->run_count > 0) {
        chunk->status = problem->sample(problem, inner->runs, inner->run_count, &chunk->random,
                                        inner->run_sums, inner->run_squares, chunk->error);
        if (cvr_should_stop(&problem->poll, CVR_WORK_A_BEAT) && chunk->status == CVARISK_OK)
            chunk->status = CVARISK_STOPPED;
        if (chunk->status == CVARISK_OK)
            add_batch(chunk);
    }
    inner->drawn += (double)inner->sample_count;
    inner->run_count = 0;
    inner->sample_count = 0;
    return chunk->status == CVARISK_OK;
}

void cvr_queue_inner(cvr_chunk *chunk, size_t scenario, size_t slot, uint64_t first, uint64_t count)
{
    const cvr_problem *problem = chunk->estimation->problem;
    cvr_inner_samples *inner = &chunk->inner;
    /* Deep samples cost more, but a batch must still fill the lanes. */
    size_t batch = problem->batch >> (chunk->inner.depth > 0 ? chunk->inner.depth : 0);
    batch = batch > 8 ? batch : 8;
    while (count > 0 && chunk->status == CVARISK_OK) {
        uint64_t room = batch - inner->sample_count;
        uint32_t taken = (uint32_t)(count < room ? count : room);
        inner->runs[inner->run_count] =
            (cvr_run){first, taken, (uint32_t)scenario, chunk->inner.depth};
        inner->run_slots[inner->run_count++] = slot;
        inner->sample_count += taken;
        first += taken;
        count -= taken;
        if (taken == room)
            cvr_flush_inner(chunk);
    }
}

static void queue_depth(cvr_chunk *chunk, size_t parts)
{
    const cvr_traits *traits = &chunk->estimation->problem->traits;
    size_t slots = cvr_slots_for(parts);
    size_t first_slot = 0;
    for (; chunk->inner.depth > cvr_depth_reached(traits, chunk->shape.inner / parts); parts /= 2)
        first_slot += parts;
    uint64_t count = chunk->shape.inner / stride_of(chunk) / parts;
    for (size_t s = 0; s < chunk->shape.scenarios; s++)
        for (size_t part = 0; part < parts; part++)
            cvr_queue_inner(chunk, s, s * slots + first_slot + part, part * count, count);
}

/* A whole sample has a heavy tail: once in a while it goes deep, with a vast weight, and one
 * scenario then spoils a tail mean. Set numbers at each depth have no such luck in them. They stop
 * short of the greatest depths, but reach one further each time that the samples double, so the
 * levels remove that bias with the rest. */
bool cvr_sample_in_parts(cvr_chunk *chunk, size_t parts)
{
    int last = cvr_depth_reached(&chunk->estimation->problem->traits, chunk->shape.inner);
    for (chunk->inner.depth = chunk->shape.by_depth ? 0 : CVR_WHOLE_SAMPLE;; chunk->inner.depth++) {
        queue_depth(chunk, parts);
        if (!cvr_flush_inner(chunk) || !chunk->shape.by_depth || chunk->inner.depth == last)
            return chunk->status == CVARISK_OK;
    }
}
