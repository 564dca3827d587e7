/* Draws rows of one of a user's variables, each at its own random level. */
#ifndef CVR_NESTED_USER_VARIABLE_H
#define CVR_NESTED_USER_VARIABLE_H

#include "base/arena.h"
#include "base/error.h"
#include "cvarisk/nested.h"
#include "mlmc/level_law.h"
#include "nested/problem.h"

typedef struct {
    const cvarisk_nested *nested;
    const cvarisk_variable *variable;
    const char *name;
    size_t given_size;
    cvr_level_law law;
    cvr_poll *poll;

    /* From cvr_user_deal: the rows at level l are order[starts[l]] to order[starts[l + 1] - 1]. */
    uint32_t *order;
    size_t starts[CVR_DEEPEST_LEVEL + 2];

    /* From cvr_user_draw, in that order. Only a variable with steps has coarse rows. */
    double *fine;
    double *coarse;

    double *given;
    double *normals;
    size_t normal_capacity;
} cvr_user_variable;

/* Makes room for batches of `rows`, once the fields above `order` are set. */
void cvr_user_reserve(cvr_user_variable *variable, cvr_arena *arena, size_t rows);

/* Gives each of `count` rows a random level. */
void cvr_user_deal(cvr_user_variable *variable, size_t count, cvr_random *random);

/* Draws the rows that were dealt `level`. Row i is conditional on row parents[i] of `given`. */
cvarisk_status cvr_user_draw(cvr_user_variable *variable, int level, const double *given,
                             const uint32_t *parents, cvr_random *random, cvr_error *error);

/* Calls back. Fails if the callback does, or if any of the first `checked` values is NaN, which a
 * later fmax would hide. */
cvarisk_status cvr_user_call(const cvarisk_nested *nested, const char *name,
                             cvarisk_callback *callback, cvarisk_batch batch, double *values,
                             size_t checked, cvr_error *error);

#endif
