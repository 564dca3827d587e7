/* Packs requests for inner samples, large or small, into the batches that a problem likes. */
#include "nested/workings.h"

#include <math.h>

static void add_batch(cvr_chunk *chunk)
{
    const cvr_solver *solver = chunk->solver;
    size_t nodes = chunk->shape.nodes;
    double check = 0;
    for (size_t r = 0; r < chunk->run_count; r++) {
        size_t slot = solver->run_slots[r];
        const double *known = solver->known + solver->runs[r].scenario * nodes;
        for (size_t k = 0; k < nodes; k++)
            solver->inner_sums[slot * nodes + k] += solver->run_sums[r * nodes + k];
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
        if (chunk->status == CVARISK_OK)
            add_batch(chunk);
    }
    const cvr_heartbeat *heartbeat = chunk->heartbeat;
    if (chunk->status == CVARISK_OK && heartbeat && heartbeat->call &&
        !heartbeat->call(heartbeat->context))
        chunk->status = CVARISK_STOPPED;
    chunk->inner_samples += (double)chunk->queued_samples;
    chunk->run_count = 0;
    chunk->queued_samples = 0;
    return chunk->status == CVARISK_OK;
}

void cvr_queue_inner(cvr_chunk *chunk, size_t scenario, size_t slot, uint64_t first, uint64_t count)
{
    cvr_solver *solver = chunk->solver;
    while (count > 0 && chunk->status == CVARISK_OK) {
        uint64_t room = solver->problem->batch - chunk->queued_samples;
        uint32_t taken = (uint32_t)(count < room ? count : room);
        solver->runs[chunk->run_count] = (cvr_run){first, taken, (uint32_t)scenario};
        solver->run_slots[chunk->run_count++] = slot;
        chunk->queued_samples += taken;
        first += taken;
        count -= taken;
        if (taken == room)
            cvr_flush_inner(chunk);
    }
}

bool cvr_sample_in_parts(cvr_chunk *chunk, size_t parts)
{
    uint64_t count = chunk->shape.inner / parts;
    for (size_t s = 0; s < chunk->shape.scenarios; s++)
        for (size_t part = 0; part < parts; part++)
            cvr_queue_inner(chunk, s, s * parts + part, part * count, count);
    return cvr_flush_inner(chunk);
}
