/* Sorts samples by their random level, so that the lanes of a vector do the same work. */
#ifndef CVR_FINANCE_SIMULATE_LEVEL_QUEUES_H
#define CVR_FINANCE_SIMULATE_LEVEL_QUEUES_H

#include "base/arena.h"
#include "finance/simulate/columns.h"
#include "mlmc/level_law.h"

typedef struct {
    uint32_t *first;
    uint32_t *end;
} queue;

typedef struct {
    queue at[CVR_DEEPEST_LEVEL + 1];
    uint32_t waiting; /* bit l is set if level l's queue may hold a sample */
    uint32_t *rare;
} level_queues;

/* Each queue has room for two batches of `width` samples. */
level_queues make_level_queues(size_t width, cvr_arena *arena) PER_ISA(make_level_queues);

/* Queues each sample at the level that its uniform draws, unless that is 0 and !with_zero. */
void enqueue_by_level(level_queues *queues, const cvr_level_law *law, const double *uniforms,
                      const uint32_t *samples, size_t lanes, bool with_zero)
    PER_ISA(enqueue_by_level);

void enqueue_at(level_queues *queues, int level, const uint32_t *samples, size_t lanes)
    PER_ISA(enqueue_at);

/* Takes up to `most` samples from the lowest level that has at least `fewest`, and returns how
 * many. They stay valid until the next call, and are padded for gather_column. */
size_t dequeue(level_queues *queues, size_t fewest, size_t most, int *level,
               const uint32_t **samples) PER_ISA(dequeue);

#endif
