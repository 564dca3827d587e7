/* Section 4 of the paper: the change in a book's adjustment as a nested problem. For one CVA term,
 * with exposure f at a default time drawn by today's law, and g the ratio of the scenario's law to
 * today's, an inner sample is
 *
 *     g * (f in the scenario - f on the baseline - the baseline's delta * the market's moves).
 *
 * The means of the last two parts, as curves in the spread, and today's value are found offline. */
#ifndef CVR_FINANCE_ESTIMATOR_CVA_PROBLEM_H
#define CVR_FINANCE_ESTIMATOR_CVA_PROBLEM_H

#include "finance/credit/cds.h"
#include "finance/cva.h"
#include "finance/estimator/discrete_law.h"
#include "finance/simulate/margin_step.h"

/* The offline curves cover spread drivers up to this size, which is passed once in 1e18 draws. */
#define DRIVER_RANGE 9.0

enum { LARGEST_BATCH = 1 << 16, MOST_SCENARIOS = 1024 };

/* Samples on their way to being sorted into tiles. The caller fills the first four, as far as its
 * order asks for leads and scenarios. */
typedef struct {
    double *choices; /* uniforms that choose the term and the default time */
    double *leads;
    uint32_t *scenarios;
    uint32_t *runs;
    double *values;
    uint32_t *terms;
    uint32_t *tags; /* sorted by term */
    uint32_t *term_ends;
    level_queues queues;
    uint32_t *members;
    uint32_t *tile_scenarios;
    tile blank; /* has the columns of a tile */
} batch;

/* Tables are [column, driver or party][scenario]. */
typedef struct {
    size_t stride;
    size_t node_count;
    double *states;
    double *moves;         /* of each market driver */
    double *drivers;       /* of each party's spread */
    double *hazard_scales; /* X */
    double *known_parts;   /* of each party, unless the scenarios are lines */
    double *node_scales;   /* [party][node]: the further factor on X at each node */
    double *shifts;        /* [scenario][2], of its quasi-random points */
    bool quasi_random;
    double *pinned;
    double *paths[SCHEMES];
} scenario_tables;

/* How a sample draws its CVA term and its path level. */
typedef struct {
    cvr_discrete_law inner;
    cvr_discrete_law offline;
    cvr_discrete_law split; /* for the contributions */
    cvr_level_law path_law; /* kappa_0 */
    double path_decay;
    double *shares; /* room for one for each term */
} sampling_laws;

/* The part of the loss that needs no inner sample. */
typedef struct {
    size_t nodes;          /* of each curve */
    double curve_error;    /* relative, of interpolating between them */
    double *curve_scales;  /* [party][node]: X there */
    double *transform;     /* from values at the nodes to Chebyshev coefficients */
    double *curves;        /* [curve][coefficient] */
    double *constants;     /* for each party: what no scenario changes */
    double *probe_weights; /* [probe][party][node] */
    double *probe_moves;   /* [probe][driver] */
} known_part;

typedef struct {
    double value_today; /* of the flows after the horizon */
    cvr_cds_plan *cds;
    double *bonds;
    double *states;
    double *deltas;
} hedge_book;

/* What the survey works with, and the unit vectors over the factors that it finds. */
typedef struct {
    double *normals;
    size_t *moments; /* where each term's are among the means */
    double *drifts;  /* room for a path's factors */
    double *gradient;
    double *direction;
    double *party_gradient; /* each party's driver along them */
    double *party_direction;
    double *noisy_direction; /* over the market drivers, by the size of the deltas to each */
} survey_state;

typedef struct ancillary_state ancillary_state;

typedef struct {
    cvr_problem problem;
    cvr_arena arena;
    cvr_portfolio portfolio;
    exposure_sampler sampler;
    sampling_laws laws;
    batch samples;
    scenario_tables scenarios;
    known_part known;
    hedge_book hedges;
    survey_state survey;
    ancillary_state *ancillary; /* NULL unless sensitivities or profiles are wanted */
    const cvr_split *split;     /* the one under way */
} cva_problem;

static inline bool has_hedges(const cva_problem *self)
{
    return self->portfolio.hedges->last_payment > 0 || self->portfolio.book->cds_count > 0;
}

ALWAYS_INLINE vec hazard_scale_at(const cvr_default_law *law, vec driver)
{
    return vec_exp(law->shock * (driver - 0.5 * law->shock));
}

/* A term's part of the samples that are spread evenly over the sets. An early term needs some too,
 * or a small name's value would seem sure until one of its rare, heavy samples came up. */
static inline double even_weight(const cvr_cva_term *term)
{
    const double last = term->netting->last_payment;
    return (term->end - term->first) /
           sqrt(last * ((term->early ? term->end : last) - term->start));
}

/* Without this the control variates keep today's weight, 1, in place of g. */
static inline bool controls_follow_spread(const cva_problem *self)
{
    const cvr_sampling *sampling = &self->portfolio.book->sampling;
    return sampling->change_of_measure && sampling->credit_control;
}

/* It needs the scenario and the baseline on one path. */
static inline bool takes_margin_control(const cva_problem *self)
{
    const cvr_sampling *sampling = &self->portfolio.book->sampling;
    return sampling->change_of_measure && sampling->delta_control;
}

/* batch.c. `use` gets a tile with its inputs filled, the samples in it, and the inverse of the
 * chance of their term and level. */
typedef void tile_user(cva_problem *self, tile *samples, const uint32_t *members, double weight,
                       double *out);

typedef struct {
    const cvr_discrete_law *terms;
    size_t count;
    int level; /* the path level, or CVR_WHOLE_SAMPLE to draw one */
    bool with_leads;
    bool with_scenarios;
    tile_user *use;
    double *out;
    const cvr_cva_term *only_term; /* or NULL; it stands in for the portfolio's */
} batch_order;

void make_batch(cva_problem *self) PER_ISA(make_batch);
void place_points(batch *samples, size_t at, const double shifts[2], uint64_t first, size_t count)
    PER_ISA(place_points);
void run_batch(cva_problem *self, const batch_order *order, cvr_random *random) PER_ISA(run_batch);

/* scenarios.c. Unless misses is NULL, adds to it the squared moves of the assets that have no exact
 * step, [0], and the squares of what half as many steps would change, [1]. */
void make_scenario_tables(cva_problem *self) PER_ISA(make_scenario_tables);
void draw_scenarios(cva_problem *self, const cvr_scenarios *given, cvr_random *random,
                    double *misses) PER_ISA(draw_scenarios);

/* inner.c */
void subtract_controls(const cva_problem *self, const tile *samples) PER_ISA(subtract_controls);
cvarisk_status sample_inner(cvr_problem *problem, const cvr_run *runs, size_t run_count,
                            cvr_random *random, double *sums, double *squares, cvr_error *error)
    PER_ISA(sample_inner);
/* Leaves each whole inner sample, times the weight, in in_scenario. */
void sample_with_controls(cva_problem *self, tile *samples, double weight)
    PER_ISA(sample_with_controls);
/* Leaves g * f in in_scenario, and f in baseline. */
void sample_without_controls(cva_problem *self, tile *samples) PER_ISA(sample_without_controls);

/* contributions.c */
void prepare_contributions(cva_problem *self) PER_ISA(prepare_contributions);
void tune_contributions(cva_problem *self) PER_ISA(tune_contributions);

/* offline.c */
void find_todays_values(const tile *samples, double *values) PER_ISA(find_todays_values);
void prepare_offline(cva_problem *self) PER_ISA(prepare_offline);

/* known_part.c. Its means are the constants, then each curve's values at the nodes. */
void prepare_known_part(cva_problem *self) PER_ISA(prepare_known_part);
double probe_known_part(const cva_problem *self, size_t probe, size_t party, const double *means)
    PER_ISA(probe_known_part);
void place_probes(cva_problem *self) PER_ISA(place_probes);
void find_known_part(const cva_problem *self, const cvr_scenarios *given, double *known)
    PER_ISA(find_known_part);

/* hedges.c. In the first `count` of the scenarios drawn: their gains from losses[scenario][node],
 * or their mean slopes from those in each driver. */
void prepare_hedges(cva_problem *self) PER_ISA(prepare_hedges);
void subtract_hedges(const cva_problem *self, size_t count, double *losses)
    PER_ISA(subtract_hedges);
void subtract_hedges_slopes(const cva_problem *self, size_t count, double *slopes)
    PER_ISA(subtract_hedges_slopes);

/* survey.c */
void prepare_survey(cva_problem *self) PER_ISA(prepare_survey);

/* tuning.c. Until the survey is in, terms are drawn by size; this returns a sample's mean work. */
double prepare_terms(cva_problem *self) PER_ISA(prepare_terms);
/* A sample's work is this, and the part that doubles with each path level. */
#define SAMPLE_OVERHEAD 12.0
double level_work(const cva_problem *self, const cvr_cva_term *term) PER_ISA(level_work);

/* ancillary.c */
void prepare_ancillary(cva_problem *self) PER_ISA(prepare_ancillary);
void free_ancillary(cva_problem *self) PER_ISA(free_ancillary);

#endif
