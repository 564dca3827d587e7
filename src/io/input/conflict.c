#include "io/input/conflict.h"

/* In sizes cubed; a few seconds. */
static const double WORK_LIMIT = 1e10;

typedef struct {
    size_t size;
    const double *matrix;
    bool *blamed;
    size_t *rows; /* the rest are working space */
    double *part;
    double *root;
    double work;
} search;

/* Whether the blamed rows and those before `prefix` can hold together. */
static bool is_possible(search *state, size_t prefix)
{
    size_t count = 0;
    for (size_t row = 0; row < state->size; row++)
        if (row < prefix || state->blamed[row])
            state->rows[count++] = row;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            state->part[i * count + j] =
                state->matrix[state->rows[i] * state->size + state->rows[j]];
    state->work += (double)(count * count * count + state->size);
    size_t leading_rank = 0;
    size_t rank = 0;
    return cvr_correlation_root(count, state->part, 0, state->root, &leading_rank, &rank);
}

/* Bisects between no rows, which are possible, and a prefix that is not. */
static size_t shortest_impossible_prefix(search *state, size_t impossible)
{
    size_t possible = 0;
    while (impossible - possible > 1) {
        size_t middle = (possible + impossible) / 2;
        if (is_possible(state, middle))
            possible = middle;
        else
            impossible = middle;
    }
    return impossible;
}

bool *cvr_find_conflict(size_t size, const double *matrix, cvr_arena *arena)
{
    search state = {.size = size,
                    .matrix = matrix,
                    .blamed = CVR_NEW(arena, bool, size),
                    .rows = CVR_NEW(arena, size_t, size),
                    .part = CVR_NEW(arena, double, size *size),
                    .root = CVR_NEW(arena, double, size *size)};
    if (!state.blamed || !state.rows || !state.part || !state.root)
        return NULL;

    /* The last row of the shortest impossible prefix is needed, and no row after it is. */
    size_t suspects = size;
    while (suspects > 0 && is_possible(&state, 0)) {
        suspects = shortest_impossible_prefix(&state, suspects);
        do
            state.blamed[--suspects] = true;
        while (suspects > 0 && state.work > WORK_LIMIT);
    }
    return state.blamed;
}
