/* From sums to figures, each with its error taken apart so that the planner can act on it. */
#ifndef CVR_NESTED_FIGURES_H
#define CVR_NESTED_FIGURES_H

#include "nested/workings.h"

enum { CVR_MAX_FIGURES = CVR_MAX_THRESHOLDS + 3 * CVR_MAX_CONFIDENCES };

/* One measure at one grid point, from the levels of a ladder. */
typedef struct {
    cvr_ladder ladder;
    int64_t start;
    size_t level_count;
    double estimate;
    double bias;
    double variances[CVR_MAX_LEVEL + 1]; /* of a chunk's mean, from the start up */
} cvr_reading;

/* ladder.c */
cvr_ladder cvr_ladder_for(const cvr_plan *plan, cvr_measure measure);
bool cvr_ladder_in_use(const cvr_solver *solver, cvr_ladder ladder);
cvr_moments cvr_level_moments(const cvr_solver *solver, size_t series, cvr_term term,
                              cvr_measure measure, size_t point);
/* Whether a series has enough groups for its variance to mean something. */
bool cvr_level_is_ready(const cvr_solver *solver, size_t series);
int64_t cvr_fewest_chunks(const cvr_solver *solver, size_t series);
cvr_reading cvr_read_ladder(const cvr_solver *solver, cvr_measure measure, size_t point);

/* VaR and ES are standardised, like the grid. The reading is scaled to the figure's units. */
typedef struct {
    double estimate;
    double error;   /* all of the parts below */
    double allowed; /* by the tolerance */
    cvr_measure measure;
    size_t point;
    cvr_reading reading;
    double offline_variance; /* of one offline chunk */
    double unseen;           /* what events too rare to have been drawn could add */
    double from_grid;        /* interpolation; moving the grid is the cure */
    double from_problem;     /* capped levels and the like; there is no cure */
} cvr_figure;

/* The probabilities, then the VaRs, then the ESs. If the loss varies, a guard for each VaR follows,
 * which is planned for like a figure but not reported. */
typedef struct {
    size_t count;
    cvr_figure items[CVR_MAX_FIGURES];
    double curve[CVR_MAX_POINTS]; /* P(loss > x) on the grid */
} cvr_figure_set;

/* figures.c. False, with no figures, until the levels can support an honest error. */
bool cvr_find_figures(const cvr_solver *solver, cvr_figure_set *figures);
cvr_figure cvr_probability_at(const cvr_solver *solver, const double *curve, size_t point);

/* In the problem's units, with the part of the error that sampling can reduce. */
typedef struct {
    double estimate;
    double sampling_error;
    double error;
    double allowed;
    bool is_rare; /* too few samples bear on it for it to count as converged */
} cvr_amount;

cvr_amount cvr_probe_amount(const cvr_solver *solver, size_t probe);
cvr_amount cvr_statistic_amount(const cvr_solver *solver, size_t statistic);

/* Above 1 until the amount has converged. */
double cvr_amount_ratio(const cvr_amount *amount);

#endif
