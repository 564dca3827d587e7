/* Every estimator on a problem whose levels are known in closed form. The loss is a standard normal
 * and an inner sample adds NOISE times another, so N samples give a normal of variance
 * 1 + NOISE^2 / N. In the version with depths, depth j adds 2^-j times the loss. */
#include "../testing.h"

#include "cvarisk/results.h"
#include "nested/estimators/sampler.h"
#include "nested/figures/hierarchy.h"
#include "nested/planner/stages.h"

#include <stdlib.h>

enum { SCENARIOS = 256, NODES = 8, BATCH = 4096, LEVELS = 3 };
static const double NOISE = 4;
static const double THRESHOLD = 1.5;
static const double SLOPES[] = {0.6, 0.8};
static const double SMOOTH_FACTOR[] = {1, 0};

typedef struct {
    cvr_problem problem;
    double outlier; /* the factor on one noise in 100,000 */
    size_t nodes;
    double losses[SCENARIOS * NODES];
    double noise[BATCH];
} gaussian;

static cvarisk_status set_scenarios(cvr_problem *problem, const cvr_scenarios *given,
                                    cvr_random *random, double *known, cvr_error *error)
{
    (void)random;
    (void)error;
    gaussian *self = (gaussian *)problem;
    self->nodes = given->node_count;
    for (size_t i = 0; i < given->count * self->nodes; i++) {
        const double *factors = given->normals + i / self->nodes * 2;
        self->losses[i] =
            SLOPES[0] * (factors[0] + given->nodes[i % self->nodes]) + SLOPES[1] * factors[1];
        known[i] = 0;
    }
    return CVARISK_OK;
}

static cvarisk_status sample(cvr_problem *problem, const cvr_run *runs, size_t run_count,
                             cvr_random *random, double *sums, double *squares, cvr_error *error)
{
    (void)error;
    gaussian *self = (gaussian *)problem;
    size_t total = 0;
    for (size_t r = 0; r < run_count; r++)
        total += runs[r].count;
    cvr_normals(random, self->noise, total);
    const double *noise = self->noise;
    for (size_t r = 0; r < run_count; r++) {
        double share = runs[r].depth == CVR_WHOLE_SAMPLE ? 1 : ldexp(0.5, -runs[r].depth);
        double sum = 0;
        double square = 0;
        for (size_t i = 0; i < runs[r].count; i++, noise++) {
            double value = runs[r].depth <= 0 ? NOISE * *noise : 0;
            value *= fabs(*noise) > 4.42 ? self->outlier : 1;
            sum += value;
            square += value * value;
        }
        for (size_t k = 0; k < self->nodes; k++) {
            double loss = share * self->losses[runs[r].scenario * self->nodes + k];
            sums[r * self->nodes + k] = sum + runs[r].count * loss;
            squares[r] = square + loss * (2 * sum + runs[r].count * loss);
        }
    }
    return CVARISK_OK;
}

typedef struct {
    gaussian loss;
    cvr_arena arena;
    cvr_estimation estimation;
} study;

typedef struct {
    cvr_estimator estimator;
    int64_t gamma;
    int max_depth;
    bool has_no_line;
    bool has_outliers;
    bool is_dear; /* so that groups are small */
} design;

static study *run_study(design how)
{
    study *made = calloc(1, sizeof *made);
    assert_non_null(made);
    made->loss.outlier = how.has_outliers ? 200 : 1;
    made->loss.problem =
        (cvr_problem){.scale = 1,
                      .factors = 2,
                      .smoothing_nodes = NODES,
                      .max_scenarios = SCENARIOS,
                      .batch = BATCH,
                      .traits = {.sample_work = how.is_dear ? 1e6 : 1,
                                 .max_depth = how.max_depth,
                                 .depth_rarity = how.max_depth ? 2 : 0,
                                 .depth_work = {1, 1},
                                 .direction = how.has_no_line ? NULL : SMOOTH_FACTOR,
                                 .gradient = SLOPES,
                                 .gradient_length = 1},
                      .set_scenarios = set_scenarios,
                      .sample = sample};
    cvr_request request = cvr_request_defaults();
    request.estimator = how.estimator;
    request.gamma = how.gamma;
    request.thresholds[request.threshold_count++] = THRESHOLD;
    request.study = true;
    request.study_levels = LEVELS + 1 - how.gamma;
    request.study_samples = how.estimator == CVR_ESTIMATOR_SMOOTHED ? 30000 : 60000;
    request.study_samples *= how.has_outliers ? 5 : 1;
    cvr_estimation_init(&made->estimation, &made->loss.problem, &request, &made->arena);
    cvr_sampler *sampler = cvr_sampler_create(&made->estimation, cvr_isa_best(), &made->arena);
    cvr_state *state = &made->estimation.state;
    cvr_error error;
    while (cvr_plan_round(&made->estimation, &error) == CVR_GO_ON)
        for (size_t s = 0; s < CVR_SERIES_COUNT; s++)
            for (int64_t *done = &state->plan.done[s]; *done < state->plan.target[s]; ++*done)
                assert_int_equal(cvr_sample_chunk(sampler, s, *done, NULL, state->sums, &error),
                                 CVARISK_OK);
    return made;
}

static void end_study(study *done)
{
    cvr_arena_free(&done->arena);
    free(done);
}

static cvarisk_value level_mean(const study *done, int level, cvr_quantity quantity,
                                cvr_measure measure)
{
    const cvr_estimation *estimation = &done->estimation;
    size_t series = cvr_series_of(cvr_hierarchy_for(&estimation->state.plan, CVR_EXCEEDS), level);
    cvr_moments moments =
        cvr_level_moments(estimation, series, quantity, measure, estimation->grid.thresholds[0]);
    double unit = measure == CVR_EXCESS ? estimation->state.plan.pilot.loss_scale : 1;
    return (cvarisk_value){unit * moments.mean, unit * sqrt(moments.variance / moments.samples)};
}

static double normal_measure(double deviation, cvr_measure measure)
{
    double z = THRESHOLD / deviation;
    double tail = 0.5 * erfc(z * sqrt(0.5));
    return measure == CVR_EXCEEDS ? tail
                                  : deviation * (exp(-z * z / 2) / sqrt(4 * acos(0)) - z * tail);
}

static void check_closed_form(design how)
{
    study *done = run_study(how);
    for (cvr_measure measure = 0; measure < CVR_MEASURES; measure++) {
        double below = 0;
        for (int level = 0; level <= done->estimation.request.study_levels; level++) {
            double reached = how.max_depth ? 1 - ldexp(0.5, -(level + 1))
                                           : 1; /* 8 << level samples reach depth level + 1 */
            double truth = normal_measure(
                sqrt(reached * reached + NOISE * NOISE / (8 << how.gamma * level)), measure);
            cvarisk_value fine = level_mean(done, level, CVR_FINE, measure);
            assert_near(fine.estimate, truth, 4 * fine.error);
            cvarisk_value correction = level_mean(done, level, CVR_CORRECTION, measure);
            if (level > 0)
                assert_near(correction.estimate, truth - below, 4 * correction.error);
            assert_true(correction.error < 0.02 * truth);
            below = truth;
        }
    }
    end_study(done);
}

static void fixed_levels_match_the_closed_form(void **unused)
{
    (void)unused;
    check_closed_form((design){CVR_ESTIMATOR_MLMC, .gamma = 1});
    check_closed_form((design){CVR_ESTIMATOR_MLMC, .gamma = 2});
}

static void smoothed_levels_match_the_closed_form(void **unused)
{
    (void)unused;
    check_closed_form((design){CVR_ESTIMATOR_SMOOTHED, .gamma = 1});
    check_closed_form((design){CVR_ESTIMATOR_SMOOTHED, .gamma = 1, .is_dear = true});
}

static void each_level_reaches_one_more_depth(void **unused)
{
    (void)unused;
    check_closed_form((design){CVR_ESTIMATOR_SMOOTHED, .gamma = 1, .max_depth = 20});
}

static void check_identity(const study *done, int level, cvr_measure measure)
{
    cvarisk_value fine = level_mean(done, level, CVR_FINE, measure);
    cvarisk_value correction = level_mean(done, level, CVR_CORRECTION, measure);
    cvarisk_value below = level_mean(done, level - 1, CVR_FINE, measure);
    double error = hypot(below.error, hypot(fine.error, correction.error));
    assert_near(fine.estimate - correction.estimate, below.estimate, 4 * error);
}

/* Refinement has no closed form, but the identity must hold all the same. */
static void the_adaptive_coarse_estimate_has_the_law_of_the_level_below(void **unused)
{
    (void)unused;
    study *done = run_study((design){CVR_ESTIMATOR_ADAPTIVE, .gamma = 1});
    for (int level = 1; level <= LEVELS; level++) {
        check_identity(done, level, CVR_EXCEEDS);
        cvarisk_value correction = level_mean(done, level, CVR_CORRECTION, CVR_EXCEEDS);
        assert_true(correction.estimate < -4 * correction.error);
    }
    end_study(done);
}

static void so_has_the_blurred_one(void **unused)
{
    (void)unused;
    study *done = run_study((design){CVR_ESTIMATOR_SMOOTHED, .gamma = 1, .has_no_line = true});
    assert_true(cvr_shape_of(&done->estimation, cvr_series_of(CVR_HIERARCHY_SMOOTHED, 0)).blurs);
    for (int level = 1; level <= LEVELS; level++)
        check_identity(done, level, CVR_EXCEEDS);
    end_study(done);
}

/* The outliers have a mean of 0, so the truth is as without them. */
static void damping_keeps_the_identity_and_sheds_bias(void **unused)
{
    (void)unused;
    study *damped = run_study((design){CVR_ESTIMATOR_SMOOTHED, .gamma = 1, .has_outliers = true});
    study *plain = run_study((design){CVR_ESTIMATOR_MLMC, .gamma = 1, .has_outliers = true});
    for (int level = 1; level <= LEVELS; level++)
        check_identity(damped, level, CVR_EXCESS);
    cvarisk_value with = level_mean(damped, LEVELS, CVR_FINE, CVR_EXCESS);
    cvarisk_value without = level_mean(plain, LEVELS, CVR_FINE, CVR_EXCESS);
    assert_true(with.estimate > normal_measure(1, CVR_EXCESS));
    assert_true(with.estimate < without.estimate - 4 * hypot(with.error, without.error));
    end_study(damped);
    end_study(plain);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(fixed_levels_match_the_closed_form),
        cmocka_unit_test(smoothed_levels_match_the_closed_form),
        cmocka_unit_test(each_level_reaches_one_more_depth),
        cmocka_unit_test(the_adaptive_coarse_estimate_has_the_law_of_the_level_below),
        cmocka_unit_test(so_has_the_blurred_one),
        cmocka_unit_test(damping_keeps_the_identity_and_sheds_bias),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
