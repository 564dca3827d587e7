/* What the estimators need of a nested problem, equation (3) of the paper: the loss U_0 in a
 * scenario Z is a known part plus the mean of inner samples V. A scenario is made from independent
 * standard normals, the factors. All amounts are in units of `scale`. */
#ifndef CVR_NESTED_PROBLEM_H
#define CVR_NESTED_PROBLEM_H

#include "base/error.h"
#include "nested/ancillary.h"
#include "simd/random.h"

#include <stdbool.h>

enum { CVR_MAX_NODES = 128 };

/* With smoothing, scenario i stands for the line normals[i] + t * direction, and every value is
 * wanted at each node t, from the same random numbers. Otherwise there is one node, at 0. */
typedef struct {
    size_t count;
    const double *normals; /* [count][factors] */
    size_t node_count;
    const double *nodes;
    bool quasi_random; /* a scenario's inner samples may depend on each other, provided that the
                          law of a run of them depends on its length alone */
} cvr_scenarios;

/* An inner sample may itself be a telescoping sum, estimated from the correction at one random
 * depth: the paper's kappa_0. A level always means the outer estimator's. */
enum { CVR_WHOLE_SAMPLE = -1 };

/* The inner samples first to first + count - 1 of one scenario. None is asked for twice. */
typedef struct {
    uint64_t first;
    uint32_t count;
    uint32_t scenario;
    int depth; /* CVR_WHOLE_SAMPLE, or one up to traits.max_depth; the same throughout a call */
} cvr_run;

/* Asks for the loss in some of the scenarios, part by part and weighted in several ways at once. */
typedef struct {
    const cvr_run *runs; /* of whole samples, by rising scenario; a batch at most in all */
    size_t run_count;
    size_t scenario_count;
    const double *per_sample; /* 1 / the mean count of a scenario's run; 0 if it has no weight */
    const double *weights;    /* [scenario][set] */
    size_t set_count;
} cvr_split;

/* What is known once the survey is in. A unit of work is about one random number's. */
typedef struct {
    double scenario_work; /* for each scenario */
    double sample_work;   /* for each inner sample, at one node */
    double node_work;     /* for each inner sample and further node */
    double offline_work;  /* for each offline chunk */
    double relative_bias; /* from capped levels and the like, as a share of any amount */
    /* If max_depth is above 0, the depths can be asked for one by one. Depth j >= 1 is then best
     * sampled 2^(j + depth_rarity) times less often than depth 0. */
    int max_depth;
    int depth_rarity;
    double deep_variance; /* that all depths past 0 then add, for each sample at depth 0 */
    double depth_work[2]; /* at depth 0, and at depth j over 2^j */
    /* Unit vectors over the factors, or NULL. The loss must be analytic along `direction`. */
    const double *direction;
    const double *gradient;
    double gradient_length; /* the loss's slope along `gradient` */
    double direction_slope; /* and along `direction`, or 0 if that is unknown */
} cvr_traits;

/* Where an offline chunk reports the known part, so that its error can be measured: with all
 * factors 0, and CVR_PROBE_DISTANCE along the gradient. The last is a slope, or 0: that along a
 * direction in which it is noisy, though hedges may have taken that out of the gradient. */
enum { CVR_PROBE_ORIGIN, CVR_PROBE_TAIL, CVR_PROBE_SLOPE, CVR_PROBES };
#define CVR_PROBE_DISTANCE 2.5

/* Called about once a millisecond during a chunk. Returning false abandons the chunk. */
typedef struct {
    bool (*call)(void *context);
    void *context;
} cvr_heartbeat;

/* How a long callback keeps the heartbeat going. The solver resets it for each chunk. */
typedef struct {
    const cvr_heartbeat *heartbeat; /* NULL outside a chunk */
    double work;                    /* since the last beat */
    bool stopped;
} cvr_poll;

#define CVR_WORK_A_BEAT 4e4

/* Counts `work` as done, and beats if it is time to; that is cheap enough for any loop over
 * tiles or time steps. Once this is true it stays true, and the callback may return at once,
 * whatever it has written: the solver discards the chunk. */
static inline bool cvr_should_stop(cvr_poll *poll, double work)
{
    poll->work += work;
    if (poll->work >= CVR_WORK_A_BEAT && poll->heartbeat && !poll->stopped) {
        poll->work = 0;
        poll->stopped = !poll->heartbeat->call(poll->heartbeat->context);
    }
    return poll->stopped;
}

typedef struct cvr_problem cvr_problem;

/* An implementation embeds this as its first member. Each call's output must depend only on its
 * arguments, on the last tune and adopt, and (for sample) on the calls since set_scenarios. */
struct cvr_problem {
    double scale;
    size_t factors;
    size_t smoothing_nodes;  /* that resolve the loss along a line: 8, 16, ..., CVR_MAX_NODES */
    size_t max_scenarios;    /* in one call of set_scenarios; a power of two, 64 or more */
    size_t batch;            /* most inner samples in one call of sample; a power of two */
    size_t economical_batch; /* with fewer in a call, each costs markedly more; or 0 */
    bool loss_is_constant;   /* it is the known part alone, the same in every scenario */
    const char *obstacle;    /* or NULL: why no figure can be had, so that nothing is sampled */
    cvr_traits traits;       /* set at creation, or by tune */
    cvr_poll poll;           /* for set_scenarios, sample, survey and offline */

    /* known is [count][node_count]. */
    cvarisk_status (*set_scenarios)(cvr_problem *problem, const cvr_scenarios *scenarios,
                                    cvr_random *random, double *known, cvr_error *error);
    /* Writes each run's sum to sums[run][node] and, given one node, its sum of squares. */
    cvarisk_status (*sample)(cvr_problem *problem, const cvr_run *runs, size_t run_count,
                             cvr_random *random, double *sums, double *squares, cvr_error *error);
    void (*destroy)(cvr_problem *problem);

    /* Optional: a first look at the problem, whose means over survey_chunks chunks go to tune. */
    size_t survey_size;
    size_t survey_chunks;
    size_t survey_samples; /* inner samples in a chunk */
    cvarisk_status (*survey)(cvr_problem *problem, cvr_random *random, double *values,
                             cvr_error *error);
    void (*tune)(cvr_problem *problem, const double *means);

    /* Optional: expectations that the known part needs, refined as the run goes. A chunk writes
     * unbiased estimates: CVR_PROBES probes, then statistic_count amounts to report, then
     * what each of part_count parts has of the tail's probe, then offline_size values, whose means
     * go to adopt. The first required_statistics of the amounts must meet the tolerance. */
    size_t offline_size;
    size_t offline_samples; /* inner samples in a chunk */
    size_t statistic_count;
    size_t required_statistics;
    /* A rough bound on each amount, which is 0 only if the amount is certainly 0. Otherwise one
     * that is seldom or never drawn has an error for what was not seen. */
    const double *statistic_bounds;
    void (*offline)(cvr_problem *problem, cvr_random *random, double *values);
    void (*adopt)(cvr_problem *problem, const double *means);

    /* Optional: further figures, in any units. Batches are asked for only once the survey is in.
     * There is a result for the summand and each of its followers. */
    cvr_ancillary ancillary;
    cvarisk_status (*sample_ancillary)(cvr_problem *problem, const cvr_batch_request *request,
                                       cvr_random *random, cvr_batch_result *results,
                                       cvr_error *error);

    /* Optional: the loss is a sum of parts, whose contributions to ES are wanted. Split adds to
     * sums[part][set] a weighted, unbiased estimate of each part's whole loss in the scenarios, the
     * known part too. It is independent of the inner samples. */
    size_t part_count;
    const double *part_bounds;   /* as statistic_bounds, for what is sampled of each part */
    double split_effort;         /* its work, for each unit spent on finding the tail */
    size_t fewest_split_samples; /* for a call to meet most parts */
    void (*split)(cvr_problem *problem, const cvr_split *split, cvr_random *random, double *sums);
};

#endif
