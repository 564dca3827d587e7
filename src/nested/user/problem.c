#include "nested/user/problem.h"

#include "nested/user/sampler.h"

#include <math.h>
#include <string.h>

enum { BATCH = 4096, FEWEST_NODES = 8, TRIAL_SAMPLES = 64, FEWEST_TRIALS = 4, MOST_TRIALS = 1024 };

typedef struct {
    cvr_problem problem;
    cvr_arena arena;
    cvarisk_nested nested;
    cvr_user_sampler *sampler;
    uint64_t digest;

    size_t node_count;
    double *normals; /* [max_scenarios][factors] */
    double *z;       /* [node][max_scenarios][z.size] */

    /* For each inner sample of a call. */
    uint32_t *scenario_of;
    double *samples;
} user_problem;

static bool is_too_wide(const cvarisk_variable *variable)
{
    return variable->size > CVARISK_MAX_ROW || variable->normals > CVARISK_MAX_ROW ||
           variable->step_normals > CVARISK_MAX_ROW;
}

static bool is_zeroed(const cvarisk_variable *variable)
{
    return !variable->draw && !variable->step && variable->normals == 0 && variable->size == 0 &&
           variable->step_normals == 0;
}

static const char *variables_mistake(const cvarisk_nested *nested)
{
    const cvarisk_variable *z = &nested->z;
    if (is_too_wide(z) || is_too_wide(&nested->y) || is_too_wide(&nested->x))
        return "a size, normals or step_normals is above CVARISK_MAX_ROW";
    if (z->normals == 0)
        return "z.normals must be at least 1";
    if (z->step || z->step_normals > 0)
        return "z cannot have steps: a scenario must be drawn exactly";
    if (!z->draw && z->size > 0 && z->size != z->normals)
        return "without z.draw, z.size must be 0 or z.normals";
    if (!nested->x.draw)
        return "x.draw is missing";
    if (nested->f ? !nested->y.draw : !is_zeroed(&nested->y))
        return "a triply nested problem needs both y.draw and f, and a doubly nested one no y";
    if ((!nested->y.step && nested->y.step_normals > 0) ||
        (!nested->x.step && nested->x.step_normals > 0))
        return "step_normals is set without a step";
    return NULL;
}

static const char *smoothing_mistake(const cvarisk_nested *nested)
{
    size_t nodes = nested->smoothing.nodes;
    if (nested->smoothing.normal >= nested->z.normals)
        return "smoothing.normal must be below z.normals";
    if (nodes == 0 && nested->smoothing.normal == 0)
        return NULL;
    if (nodes < FEWEST_NODES || nodes > CVR_MAX_NODES || (nodes & (nodes - 1)) != 0)
        return "smoothing.nodes must be 8, 16, 32, 64 or 128";
    return NULL;
}

static cvarisk_status check(const cvarisk_nested *nested, cvr_error *error)
{
    if (!nested || !nested->name || !*nested->name)
        return cvr_fail(error, CVARISK_BAD_INPUT, "a nested problem needs a name");
    const char *mistake = variables_mistake(nested);
    if (!mistake)
        mistake = smoothing_mistake(nested);
    return mistake ? cvr_fail(error, CVARISK_BAD_INPUT, "%s: %s", nested->name, mistake)
                   : CVARISK_OK;
}

static double *scenarios_at(const user_problem *user, size_t node)
{
    return user->z + node * user->problem.max_scenarios * user->nested.z.size;
}

static cvarisk_status set_scenarios(cvr_problem *problem, const cvr_scenarios *scenarios,
                                    cvr_random *random, double *known, cvr_error *error)
{
    (void)random;
    user_problem *user = (user_problem *)problem;
    user->node_count = scenarios->node_count;
    memset(known, 0, scenarios->count * scenarios->node_count * sizeof *known);
    memcpy(user->normals, scenarios->normals, scenarios->count * problem->factors * sizeof(double));

    cvarisk_status status = CVARISK_OK;
    for (size_t node = 0; node < user->node_count && status == CVARISK_OK; node++) {
        for (size_t i = 0; i < scenarios->count && problem->traits.direction; i++) {
            size_t moved = i * problem->factors + user->nested.smoothing.normal;
            user->normals[moved] = scenarios->normals[moved] + scenarios->nodes[node];
        }
        status = cvr_user_scenarios(user->sampler, user->normals, scenarios->count,
                                    scenarios_at(user, node), error);
    }
    return status;
}

static cvarisk_status draw_samples(user_problem *user, size_t node, size_t count,
                                   cvr_random *random, cvr_error *error)
{
    size_t rows = cvr_user_rows(user->sampler);
    cvarisk_status status = CVARISK_OK;
    for (size_t first = 0; first < count && status == CVARISK_OK; first += rows)
        status = cvr_user_samples(
            user->sampler, scenarios_at(user, node), user->scenario_of + first,
            count - first < rows ? count - first : rows, random, user->samples + first, error);
    return status;
}

static void add_up(const user_problem *user, const cvr_run *runs, size_t run_count, double *sums,
                   double *squares)
{
    const double *samples = user->samples;
    double per_scale = 1 / user->problem.scale;
    for (size_t run = 0; run < run_count; run++) {
        double sum = 0;
        double square = 0;
        for (size_t i = 0; i < runs[run].count; i++) {
            double scaled = *samples++ * per_scale;
            sum += scaled;
            square += scaled * scaled;
        }
        sums[run * user->node_count] = sum;
        if (squares && user->node_count == 1)
            squares[run] = square;
    }
}

static cvarisk_status sample(cvr_problem *problem, const cvr_run *runs, size_t run_count,
                             cvr_random *random, double *sums, double *squares, cvr_error *error)
{
    user_problem *user = (user_problem *)problem;
    size_t count = 0;
    for (size_t run = 0; run < run_count; run++)
        for (size_t i = 0; i < runs[run].count; i++)
            user->scenario_of[count++] = runs[run].scenario;

    const cvr_random start = *random;
    for (size_t node = 0; node < user->node_count; node++) {
        *random = start;
        cvarisk_status status = draw_samples(user, node, count, random, error);
        if (status != CVARISK_OK)
            return status;
        add_up(user, runs, run_count, sums + node, squares);
    }
    return CVARISK_OK;
}

static void destroy(cvr_problem *problem)
{
    cvr_arena arena = ((user_problem *)problem)->arena;
    cvr_arena_free(&arena);
}

/* FNV-1a. */
static void digest_bytes(user_problem *user, const void *bytes, size_t count)
{
    for (size_t i = 0; i < count; i++)
        user->digest = (user->digest ^ ((const unsigned char *)bytes)[i]) * UINT64_C(0x100000001b3);
}

/* To about six digits, so that compiling the callbacks again does not change the digest. */
static void digest_number(user_problem *user, double number)
{
    int exponent = 0;
    double fraction = frexp(number, &exponent);
    double rounded = ldexp(round(ldexp(fraction, 20)), exponent - 20);
    digest_bytes(user, &rounded, sizeof rounded);
}

static void digest_shape(user_problem *user)
{
    const cvarisk_nested *nested = &user->nested;
    user->digest = UINT64_C(0xcbf29ce484222325);
    digest_bytes(user, nested->name, strlen(nested->name) + 1);
    digest_bytes(user, &nested->smoothing, sizeof nested->smoothing);
    const cvarisk_variable *variables[] = {&nested->z, &nested->y, &nested->x};
    for (size_t i = 0; i < 3; i++) {
        size_t shape[] = {variables[i]->size, variables[i]->normals, variables[i]->step_normals};
        digest_bytes(user, shape, sizeof shape);
    }
}

/* One inner sample in each of TRIAL_SAMPLES scenarios. Its numbers are the same whatever the seed
 * and the instruction set, under a purpose that no run uses. */
static cvarisk_status draw_trial(user_problem *user, uint64_t trial, cvr_error *error)
{
    cvr_random random = cvr_random_open(CVR_ISA_SCALAR, 0, UINT16_MAX, trial);
    cvr_normals(&random, user->normals, TRIAL_SAMPLES * user->problem.factors);
    for (uint32_t i = 0; i < TRIAL_SAMPLES; i++)
        user->scenario_of[i] = i;
    cvarisk_status status =
        cvr_user_scenarios(user->sampler, user->normals, TRIAL_SAMPLES, user->z, error);
    return status == CVARISK_OK ? draw_samples(user, 0, TRIAL_SAMPLES, &random, error) : status;
}

/* The mean size of the samples that are not 0, looking longer while there are none. Digests them.
 */
static cvarisk_status measure(user_problem *user, double *size, cvr_error *error)
{
    size_t found = 0;
    *size = 0;
    for (uint64_t trial = 0; trial < (found > 0 ? FEWEST_TRIALS : MOST_TRIALS); trial++) {
        cvarisk_status status = draw_trial(user, trial, error);
        if (status != CVARISK_OK)
            return status;
        for (size_t i = 0; i < TRIAL_SAMPLES; i++) {
            digest_number(user, user->samples[i]);
            if (user->samples[i] != 0)
                *size += (fabs(user->samples[i]) - *size) / (double)++found;
        }
    }
    return CVARISK_OK;
}

/* If no sample gave a size, the thresholds are the only hint of one. */
static double choose_scale(double size, const cvr_request *request)
{
    for (size_t i = 0; i < request->threshold_count && size == 0; i++)
        size = fabs(request->thresholds[i]);
    return size > 0 ? ldexp(1, ilogb(fmax(size, 0x1p-1000))) : 1;
}

static cvr_problem describe(user_problem *user, cvr_arena *arena)
{
    const cvarisk_nested *nested = &user->nested;
    size_t nodes = nested->smoothing.nodes;
    double *direction = nodes > 0 ? CVR_NEW(arena, double, nested->z.normals) : NULL;
    if (direction)
        direction[nested->smoothing.normal] = 1;
    double work = cvr_user_sample_work(user->sampler);
    return (cvr_problem){
        .factors = nested->z.normals,
        .smoothing_nodes = nodes > 0 ? nodes : FEWEST_NODES,
        .max_scenarios = cvr_user_rows(user->sampler),
        .batch = BATCH,
        .traits = {.scenario_work = (double)(nested->z.normals + 1),
                   .sample_work = work,
                   .node_work = work,
                   .relative_bias = cvr_user_cap_bias(user->sampler),
                   .direction = direction},
        .set_scenarios = set_scenarios,
        .sample = sample,
        .destroy = destroy,
    };
}

static void fill_sizes(cvarisk_nested *nested)
{
    if (nested->z.size == 0)
        nested->z.size = nested->z.draw ? 1 : nested->z.normals;
    if (nested->y.size == 0 && nested->y.draw)
        nested->y.size = 1;
    if (nested->x.size == 0)
        nested->x.size = 1;
}

/* Check arena->failed. */
static user_problem *build(cvr_arena *arena, const cvarisk_nested *nested,
                           const cvr_request *request)
{
    user_problem *user = CVR_NEW(arena, user_problem, 1);
    if (!user)
        return NULL;
    user->nested = *nested;
    fill_sizes(&user->nested);
    user->sampler = cvr_user_sampler_create(arena, &user->nested, request, &user->problem.poll);
    if (!user->sampler)
        return NULL;
    user->problem = describe(user, arena);

    size_t scenarios = user->problem.max_scenarios;
    size_t normals = scenarios * user->problem.factors;
    size_t numbers = user->problem.smoothing_nodes * scenarios * user->nested.z.size;
    user->normals = CVR_NEW(arena, double, normals);
    user->z = CVR_NEW(arena, double, numbers);
    user->scenario_of = CVR_NEW(arena, uint32_t, BATCH);
    user->samples = CVR_NEW(arena, double, BATCH);
    user->arena = *arena;
    digest_shape(user);
    return user;
}

cvarisk_status cvr_user_problem(const cvarisk_nested *nested, const cvr_request *request,
                                cvr_isa isa, cvr_problem **problem, cvr_error *error)
{
    (void)isa; /* The only kernels are those that come with each stream of random numbers. */
    *problem = NULL;
    cvarisk_status status = check(nested, error);
    if (status != CVARISK_OK)
        return status;

    cvr_arena arena = {0};
    user_problem *user = build(&arena, nested, request);
    double size = 0;
    status = user && !arena.failed ? measure(user, &size, error) : cvr_out_of_memory(error);
    if (!user || status != CVARISK_OK) {
        cvr_arena_free(&arena);
        return status;
    }
    user->problem.scale = choose_scale(size, request);
    *problem = &user->problem;
    return CVARISK_OK;
}

uint64_t cvr_user_digest(const cvarisk_nested *nested)
{
    cvr_request request = cvr_request_defaults();
    cvr_problem *problem = NULL;
    cvr_error error;
    cvr_user_problem(nested, &request, CVR_ISA_SCALAR, &problem, &error);
    if (!problem)
        return 0;
    uint64_t digest = ((user_problem *)problem)->digest;
    destroy(problem);
    return digest;
}
