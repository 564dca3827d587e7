/* Section 2.4 of the paper, its unbiased nested estimator, for any X, Y and Z.
 *
 *   (8)   draw_payoffs       Delta_k X / p_{1,k}, at a random level kappa_1 from x.law
 *   (9)   transform_means    f of the mean of N_{1,l} payoffs, and of each half on the coarse Y
 *   (12)  draw_differences   V: their difference over p_{0,l}, at a level kappa_0 from y.law
 *
 * N_{1,0} is base_payoffs, zeta_0 is path_decay and zeta_1 is payoff_decay. */
#include "nested/user/sampler.h"

#include "nested/user/variable.h"

#include <math.h>
#include <string.h>

enum { FEWEST_ROWS = 64, MOST_ROWS = 1024, BATCH_NUMBERS = 1 << 15 };

/* An antithetic difference takes f of the mean of all its payoffs, and of each half's. */
enum { WHOLE, FIRST_HALF, SECOND_HALF, PARTS };

struct cvr_user_sampler {
    const cvarisk_nested *nested;
    size_t rows;
    size_t base_payoffs; /* samples of X for each Y at level 0 */
    cvr_user_variable y;
    cvr_user_variable x;
    uint32_t *owners; /* the row of Y that each payoff of a batch is for */
    double *payoffs;
    double *means[PARTS];
};

static size_t row_numbers(const cvarisk_variable *variable)
{
    return variable->size + variable->normals + variable->step_normals;
}

static cvr_level_law paper_law(double decay, double usual_decay, int64_t cap)
{
    decay = decay > 0 ? decay : usual_decay;
    return cvr_level_law_make(exp2(-decay), decay, (int)cap);
}

cvr_user_sampler *cvr_user_sampler_create(cvr_arena *arena, const cvarisk_nested *nested,
                                          const cvr_request *request, cvr_poll *poll)
{
    cvr_user_sampler *sampler = CVR_NEW(arena, cvr_user_sampler, 1);
    if (!sampler)
        return NULL;
    size_t numbers = row_numbers(&nested->z) + row_numbers(&nested->y) + row_numbers(&nested->x);
    size_t rows = MOST_ROWS;
    while (rows > FEWEST_ROWS && rows * numbers > BATCH_NUMBERS)
        rows /= 2;

    int64_t path_cap = nested->f ? request->max_path_level : 0;
    int64_t payoff_cap = nested->x.step ? request->max_payoff_level : 0;
    *sampler = (cvr_user_sampler){
        .nested = nested,
        .rows = rows,
        .base_payoffs = request->payoff_samples > 0 ? (size_t)request->payoff_samples : 1,
        .y = {.nested = nested,
              .variable = &nested->y,
              .name = "Y",
              .poll = poll,
              .given_size = nested->z.size,
              .law = paper_law(request->path_decay, 17.0 / 16, path_cap)},
        .x = {.nested = nested,
              .variable = &nested->x,
              .name = "X",
              .poll = poll,
              .given_size = nested->f ? nested->y.size : nested->z.size,
              .law = paper_law(request->payoff_decay, 1.5, payoff_cap)},
        .owners = CVR_NEW(arena, uint32_t, rows),
        .payoffs = CVR_NEW(arena, double, rows),
    };
    cvr_user_reserve(&sampler->y, arena, rows);
    cvr_user_reserve(&sampler->x, arena, rows);
    for (int part = 0; part < PARTS; part++)
        sampler->means[part] = CVR_NEW(arena, double, rows);
    return sampler;
}

size_t cvr_user_rows(const cvr_user_sampler *sampler)
{
    return sampler->rows;
}

/* A callback's work on a row is taken to be worth one draw more than its normals. */
static double variable_work(const cvr_user_variable *variable)
{
    const cvarisk_variable *shape = variable->variable;
    double steps = shape->step ? cvr_level_law_cost(&variable->law) : 0;
    return (double)(shape->normals + 1) + steps * (double)(shape->step_normals + 1);
}

double cvr_user_sample_work(const cvr_user_sampler *sampler)
{
    if (!sampler->nested->f)
        return variable_work(&sampler->x);
    double payoffs = (double)sampler->base_payoffs * cvr_level_law_cost(&sampler->y.law);
    double paths = sampler->nested->y.step ? 2 : 1;
    return variable_work(&sampler->y) + payoffs * paths * variable_work(&sampler->x);
}

/* Each level halves the bias. */
static double cap_bias(const cvr_level_law *law)
{
    return law->cap > 0 ? ldexp(1, -law->cap) : 0;
}

double cvr_user_cap_bias(const cvr_user_sampler *sampler)
{
    return cap_bias(&sampler->y.law) + cap_bias(&sampler->x.law);
}

cvarisk_status cvr_user_scenarios(const cvr_user_sampler *sampler, const double *normals,
                                  size_t count, double *z, cvr_error *error)
{
    const cvarisk_nested *nested = sampler->nested;
    size_t numbers = count * nested->z.size;
    if (!nested->z.draw) {
        memcpy(z, normals, numbers * sizeof *z);
        return CVARISK_OK;
    }
    memset(z, 0, numbers * sizeof *z);
    cvarisk_batch batch = {.count = count, .normals = normals};
    return cvr_user_call(nested, "Z", nested->z.draw, batch, z, numbers, error);
}

/* Unbiased samples of X: the correction at a random level, over that level's chance. */
static cvarisk_status draw_payoffs(cvr_user_variable *x, const double *given,
                                   const uint32_t *parents, size_t count, cvr_random *random,
                                   double *payoffs, cvr_error *error)
{
    size_t size = x->variable->size;
    cvr_user_deal(x, count, random);
    for (int level = 0; x->starts[level] < count; level++) {
        size_t first = x->starts[level];
        size_t dealt = x->starts[level + 1] - first;
        if (dealt == 0)
            continue;
        cvarisk_status status = cvr_user_draw(x, level, given, parents, random, error);
        if (status != CVARISK_OK)
            return status;
        for (size_t i = 0; i < dealt; i++) {
            double coarse = level > 0 ? x->coarse[i * size] : 0;
            payoffs[x->order[first + i]] = x->law.weight[level] * (x->fine[i * size] - coarse);
        }
    }
    return CVARISK_OK;
}

/* Each row of Y has `each` payoffs. Of them all, laid end to end, this is one batch. */
typedef struct {
    size_t each;
    size_t first;
    size_t count;
} payoff_batch;

/* The halves have the same payoffs as the whole, levels and normals alike, but on the coarse Y. */
static cvarisk_status add_payoffs(cvr_user_sampler *sampler, payoff_batch batch, bool halves,
                                  cvr_random *random, cvr_error *error)
{
    uint32_t *owners = sampler->owners;
    double *payoffs = sampler->payoffs;
    uint32_t owner = (uint32_t)(batch.first / batch.each);
    for (size_t i = 0; i < batch.count; i++) {
        owner += batch.first + i == (owner + 1) * batch.each;
        owners[i] = owner;
    }

    cvr_random replay = *random;
    cvarisk_status status =
        draw_payoffs(&sampler->x, sampler->y.fine, owners, batch.count, random, payoffs, error);
    if (status != CVARISK_OK)
        return status;
    double share = 1 / (double)batch.each;
    for (size_t i = 0; i < batch.count; i++)
        sampler->means[WHOLE][owners[i]] += share * payoffs[i];
    if (!halves)
        return CVARISK_OK;

    if (sampler->y.coarse)
        status = draw_payoffs(&sampler->x, sampler->y.coarse, owners, batch.count, &replay, payoffs,
                              error);
    for (size_t i = 0; i < batch.count; i++)
        sampler->means[FIRST_HALF + (batch.first + i) % 2][owners[i]] += 2 * share * payoffs[i];
    return status;
}

/* Leaves f of each part's mean in `means`, for the rows of Y that were just drawn. */
static cvarisk_status transform_means(cvr_user_sampler *sampler, int level, size_t count,
                                      cvr_random *random, cvr_error *error)
{
    for (int part = 0; part < PARTS; part++)
        memset(sampler->means[part], 0, count * sizeof(double));
    cvarisk_status status = CVARISK_OK;
    payoff_batch batch = {.each = sampler->base_payoffs << level};
    for (; batch.first < count * batch.each && status == CVARISK_OK; batch.first += batch.count) {
        size_t left = count * batch.each - batch.first;
        batch.count = left < sampler->rows ? left : sampler->rows;
        status = add_payoffs(sampler, batch, level > 0, random, error);
    }

    const cvr_user_variable *y = &sampler->y;
    for (int part = 0; part < (level > 0 ? PARTS : 1) && status == CVARISK_OK; part++) {
        cvarisk_batch rows = {.count = count,
                              .given = part != WHOLE && y->coarse ? y->coarse : y->fine};
        status = cvr_user_call(sampler->nested, "f", sampler->nested->f, rows, sampler->means[part],
                               count, error);
    }
    return status;
}

/* Unbiased samples of f(E[X | Y]): the antithetic difference at a random level, over its chance. */
static cvarisk_status draw_differences(cvr_user_sampler *sampler, const double *z,
                                       const uint32_t *rows, size_t count, cvr_random *random,
                                       double *samples, cvr_error *error)
{
    cvr_user_variable *y = &sampler->y;
    double *const *f = sampler->means;
    cvr_user_deal(y, count, random);
    for (int level = 0; y->starts[level] < count; level++) {
        size_t first = y->starts[level];
        size_t dealt = y->starts[level + 1] - first;
        if (dealt == 0)
            continue;
        cvarisk_status status = cvr_user_draw(y, level, z, rows, random, error);
        if (status == CVARISK_OK)
            status = transform_means(sampler, level, dealt, random, error);
        if (status != CVARISK_OK)
            return status;
        for (size_t i = 0; i < dealt; i++) {
            double coarse = (f[FIRST_HALF][i] + f[SECOND_HALF][i]) / 2;
            samples[y->order[first + i]] = y->law.weight[level] * (f[WHOLE][i] - coarse);
        }
    }
    return CVARISK_OK;
}

cvarisk_status cvr_user_samples(cvr_user_sampler *sampler, const double *z, const uint32_t *rows,
                                size_t count, cvr_random *random, double *samples, cvr_error *error)
{
    cvarisk_status status = sampler->nested->f
                                ? draw_differences(sampler, z, rows, count, random, samples, error)
                                : draw_payoffs(&sampler->x, z, rows, count, random, samples, error);
    for (size_t i = 0; i < count && status == CVARISK_OK; i++)
        if (!isfinite(samples[i]))
            status = cvr_fail(error, CVARISK_FAILURE, "%s: an inner sample is not finite",
                              sampler->nested->name);
    return status;
}
