#include "finance/simulate/level_queues.h"

/* Levels below this are sorted in lanes, and the few others one by one. */
enum { COMMON_LEVELS = 4 };

level_queues make_level_queues(size_t width, cvr_arena *arena)
{
    level_queues queues = {.rare = CVR_NEW(arena, uint32_t, width + LANES)};
    for (int level = 0; level <= CVR_DEEPEST_LEVEL; level++) {
        uint32_t *room = CVR_NEW(arena, uint32_t, 2 * width + LANES);
        queues.at[level] = (queue){room, room};
    }
    return queues;
}

ALWAYS_INLINE uint32_t *enqueue_common(level_queues *queues, const cvr_level_law *law,
                                       const double *uniforms, const uint32_t *samples,
                                       size_t lanes, int lowest)
{
    uint32_t *ends[COMMON_LEVELS];
    vec deeper_than[COMMON_LEVELS];
    for (int level = 0; level < COMMON_LEVELS; level++) {
        ends[level] = queues->at[level].end;
        deeper_than[level] = splat(law->at_least[level + 1]);
    }
    uint32_t *rare = queues->rare;
    for (uint32_t i = 0; i < lanes; i += LANES) {
        vec_places queued = load_places(samples + i);
        vec uniform = load(uniforms + i);
        if (i + LANES > lanes)
            uniform = in_lanes(i, lanes, uniform, splat(1));
        unsigned reached = less_mask(uniform, lowest ? deeper_than[0] : splat(1));
        for (int level = lowest; level < COMMON_LEVELS; level++) {
            unsigned deeper = less_mask(uniform, deeper_than[level]);
            ends[level] = append_where(ends[level], queued, reached ^ deeper);
            reached = deeper;
        }
        rare = append_where(rare, lane_places(i), reached);
    }
    for (int level = lowest; level < COMMON_LEVELS; level++)
        queues->at[level].end = ends[level];
    return rare;
}

void enqueue_by_level(level_queues *queues, const cvr_level_law *law, const double *uniforms,
                      const uint32_t *samples, size_t lanes, bool with_zero)
{
    const uint32_t *end = with_zero ? enqueue_common(queues, law, uniforms, samples, lanes, 0)
                                    : enqueue_common(queues, law, uniforms, samples, lanes, 1);
    queues->waiting |= (1U << COMMON_LEVELS) - 1;
    for (const uint32_t *lane = queues->rare; lane < end; lane++) {
        int level = cvr_level_draw(law, uniforms[*lane]);
        *queues->at[level].end++ = samples[*lane];
        queues->waiting |= 1U << level;
    }
}

void enqueue_at(level_queues *queues, int level, const uint32_t *samples, size_t lanes)
{
    memcpy(queues->at[level].end, samples, lanes * sizeof *samples);
    queues->at[level].end += lanes;
    queues->waiting |= 1U << level;
}

size_t dequeue(level_queues *queues, size_t fewest, size_t most, int *level,
               const uint32_t **samples)
{
    for (uint32_t left = queues->waiting; left; left &= left - 1) {
        *level = __builtin_ctz(left);
        queue *line = &queues->at[*level];
        size_t count = (size_t)(line->end - line->first);
        if (count == 0)
            queues->waiting &= ~(1U << *level);
        if (count < fewest)
            continue;
        memset(line->end, 0, LANES * sizeof *line->end);
        count = smaller(count, most);
        line->end -= count;
        *samples = line->end;
        return count;
    }
    return 0;
}
