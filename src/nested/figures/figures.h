/* From sums to figures, each with its error taken apart so that the planner can act on it. */
#ifndef CVR_NESTED_FIGURES_FIGURES_H
#define CVR_NESTED_FIGURES_FIGURES_H

#include "nested/figures/hierarchy.h"
#include "nested/figures/offline.h"

enum { CVR_MAX_FIGURES = CVR_MAX_THRESHOLDS + 3 * CVR_MAX_CONFIDENCES };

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

/* False, with no figures, until the levels can support an honest error. */
bool cvr_find_figures(const cvr_estimation *estimation, cvr_figure_set *figures);
/* The error that the tolerance allows a VaR or an ES at this standardised loss. */
double cvr_allowed_in_loss(const cvr_estimation *estimation, double loss);
cvr_figure cvr_probability_at(const cvr_estimation *estimation, const double *curve, size_t point);

/* Of the worst figure or required amount: its error over the error that it may have. */
double cvr_error_ratio(const cvr_estimation *estimation, const cvr_figure_set *figures);

#endif
