/* The losses x at which every level tallies P(loss > x) and E[(loss - x)+]: the thresholds, an even
 * grid for the tail curve, and a finer window around each VaR. Losses here are standardised, as
 * (loss - plan.pilot.centre) / plan.pilot.loss_scale. */
#ifndef CVR_NESTED_SERIES_GRID_H
#define CVR_NESTED_SERIES_GRID_H

#include "nested/state.h"

enum {
    CVR_TAIL_POINTS = 40,
    CVR_WINDOW_POINTS = 8,
    CVR_MAX_TARGETS = CVR_MAX_THRESHOLDS + CVR_MAX_CONFIDENCES * CVR_WINDOW_POINTS,
    CVR_MAX_POINTS = CVR_TAIL_POINTS + CVR_MAX_TARGETS
};

typedef struct {
    double first;
    double spacing;
    size_t count;
    size_t points[CVR_TAIL_POINTS]; /* where each of its losses is in the grid */
} cvr_ruler;

typedef struct {
    size_t count;                  /* a multiple of 8 */
    double losses[CVR_MAX_POINTS]; /* rising */
    cvr_ruler tail;
    cvr_ruler windows[CVR_MAX_CONFIDENCES];
    size_t thresholds[CVR_MAX_THRESHOLDS];
    size_t target_count;
    double targets[CVR_MAX_TARGETS]; /* the losses that figures are read at */
} cvr_grid;

size_t cvr_grid_size(const cvr_request *request);
void cvr_grid_make(const cvr_request *request, const cvr_plan *plan, double scale, cvr_grid *grid);

static inline double cvr_ruler_loss(const cvr_ruler *ruler, double place)
{
    return ruler->first + ruler->spacing * place;
}

#endif
