/* The coupled approximations of section 2.2 of the paper: `fine` is X_k or Y_l, from 2^level steps,
 * and `coarse` is the level below, on the same Brownian path. */
#include "nested/user/variable.h"

#include <math.h>
#include <string.h>

void cvr_user_reserve(cvr_user_variable *variable, cvr_arena *arena, size_t rows)
{
    const cvarisk_variable *shape = variable->variable;
    /* A row's uniform, its first normals, or those of a pair of steps. */
    variable->normal_capacity = rows * (1 + shape->normals + 2 * shape->step_normals);
    variable->normals = CVR_NEW(arena, double, variable->normal_capacity);
    variable->order = CVR_NEW(arena, uint32_t, rows);
    variable->given = CVR_NEW(arena, double, (variable->given_size * rows));
    variable->fine = CVR_NEW(arena, double, (shape->size * rows));
    variable->coarse = shape->step ? CVR_NEW(arena, double, (shape->size * rows)) : NULL;
}

void cvr_user_deal(cvr_user_variable *variable, size_t count, cvr_random *random)
{
    const cvr_level_law *law = &variable->law;
    uint32_t *order = variable->order;
    for (uint32_t row = 0; row < count; row++)
        order[row] = row;
    double *uniforms = variable->normals;
    if (law->cap > 0)
        cvr_uniforms(random, uniforms, count);

    /* Each pass moves a level's rows to the front of those left, with no branch to mispredict. */
    size_t end = 0;
    for (int level = 0; level < law->cap; level++) {
        for (size_t i = end; i < count; i++) {
            uint32_t row = order[i];
            order[i] = order[end];
            order[end] = row;
            end += uniforms[row] >= law->at_least[level + 1];
        }
        variable->starts[level + 1] = end;
    }
    variable->starts[law->cap + 1] = count;
}

cvarisk_status cvr_user_call(const cvarisk_nested *nested, const char *name,
                             cvarisk_callback *callback, cvarisk_batch batch, double *values,
                             size_t checked, cvr_error *error)
{
    batch.context = nested->context;
    const char *reason = callback(&batch, values);
    for (size_t i = 0; i < checked && !reason; i++)
        if (isnan(values[i]))
            reason = "it gave a value that is not a number";
    if (reason)
        return cvr_fail(error, CVARISK_FAILURE, "%s: the callback for %s failed: %s", nested->name,
                        name, reason);
    return CVARISK_OK;
}

/* A path's values are checked only at its end. */
static cvarisk_status take_step(const cvr_user_variable *variable, cvarisk_batch batch,
                                double *values, cvr_error *error)
{
    if (cvr_should_stop(variable->poll, CVR_WORK_A_BEAT / 16))
        return CVARISK_STOPPED;
    size_t checked = batch.step + 1 == batch.steps ? batch.count * variable->variable->size : 0;
    return cvr_user_call(variable->nested, variable->name, variable->variable->step, batch, values,
                         checked, error);
}

/* Takes a fine step and, after every second one, the coarse step that spans both. The earlier
 * step's normals lie just before this one's, and are overwritten. */
static cvarisk_status take_steps(const cvr_user_variable *variable, cvarisk_batch batch,
                                 double *normals, cvr_error *error)
{
    batch.normals = normals;
    cvarisk_status status = take_step(variable, batch, variable->fine, error);
    if (status != CVARISK_OK || batch.step % 2 == 0)
        return status;

    size_t width = batch.count * variable->variable->step_normals;
    double *earlier = normals - width;
    for (size_t i = 0; i < width; i++)
        earlier[i] = (earlier[i] + normals[i]) * sqrt(0.5);
    batch.normals = earlier;
    batch.step /= 2;
    batch.steps /= 2;
    return take_step(variable, batch, variable->coarse, error);
}

static cvarisk_status walk(cvr_user_variable *variable, cvarisk_batch batch, int level,
                           cvr_random *random, cvr_error *error)
{
    size_t width = batch.count * variable->variable->step_normals;
    memcpy(variable->coarse, variable->fine,
           batch.count * variable->variable->size * sizeof(double));
    batch.steps = (size_t)1 << level;
    /* Deep levels have few rows, so normals are drawn for many steps at once. */
    size_t span = batch.steps;
    while (span > 2 && span * width > variable->normal_capacity)
        span /= 2;

    cvarisk_status status = CVARISK_OK;
    for (batch.step = 0; batch.step < batch.steps && status == CVARISK_OK; batch.step++) {
        size_t place = batch.step & (span - 1);
        if (place == 0)
            cvr_normals(random, variable->normals, span * width);
        status = take_steps(variable, batch, variable->normals + place * width, error);
    }
    return status;
}

cvarisk_status cvr_user_draw(cvr_user_variable *variable, int level, const double *given,
                             const uint32_t *parents, cvr_random *random, cvr_error *error)
{
    if (cvr_should_stop(variable->poll, CVR_WORK_A_BEAT)) /* a callback may take any time */
        return CVARISK_STOPPED;
    const cvarisk_variable *shape = variable->variable;
    const uint32_t *rows = variable->order + variable->starts[level];
    size_t count = variable->starts[level + 1] - variable->starts[level];
    size_t size = variable->given_size;
    for (size_t k = 0; k < size; k++)
        for (size_t i = 0; i < count; i++)
            variable->given[i * size + k] = given[parents[rows[i]] * size + k];

    /* So that a number that a callback leaves unwritten cannot depend on the rank's history. */
    memset(variable->fine, 0, count * shape->size * sizeof(double));
    cvr_normals(random, variable->normals, count * shape->normals);
    cvarisk_batch batch = {.count = count, .given = variable->given, .normals = variable->normals};
    cvarisk_status status = cvr_user_call(variable->nested, variable->name, shape->draw, batch,
                                          variable->fine, count * shape->size, error);
    if (status != CVARISK_OK || !shape->step)
        return status;
    return walk(variable, batch, level, random, error);
}
