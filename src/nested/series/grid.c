#include "nested/series/grid.h"

#include <math.h>

/* No loss gets this far, and its square still fits the sums. */
static const double FARTHEST = 1e8;

typedef struct {
    double loss;
    size_t *point; /* to be told where it ends up */
} entry;

size_t cvr_grid_size(const cvr_request *request)
{
    size_t thresholds = (request->threshold_count + 7) / 8 * 8;
    return CVR_TAIL_POINTS + request->confidence_count * CVR_WINDOW_POINTS + thresholds;
}

static entry *list_ruler(cvr_ruler *ruler, entry *next)
{
    for (size_t i = 0; i < ruler->count; i++)
        *next++ = (entry){cvr_ruler_loss(ruler, (double)i), &ruler->points[i]};
    return next;
}

static void sort_into(cvr_grid *grid, const entry *entries, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        size_t point = 0;
        for (size_t j = 0; j < count; j++)
            point += j < i ? entries[j].loss <= entries[i].loss : entries[j].loss < entries[i].loss;
        *entries[i].point = point;
        grid->losses[point] = entries[i].loss;
    }
    for (size_t point = count; point < grid->count; point++)
        grid->losses[point] = 2 * FARTHEST;
}

void cvr_grid_make(const cvr_request *request, const cvr_plan *plan, double scale, cvr_grid *grid)
{
    entry entries[CVR_MAX_POINTS];
    entry *next = entries;
    *grid = (cvr_grid){.count = cvr_grid_size(request)};
    for (size_t t = 0; t < request->threshold_count; t++) {
        double loss =
            (request->thresholds[t] / scale - plan->pilot.centre) / plan->pilot.loss_scale;
        *next++ = (entry){fmin(FARTHEST, fmax(-FARTHEST, loss)), &grid->thresholds[t]};
    }
    for (size_t c = 0; c < request->confidence_count; c++) {
        double spacing = plan->grid.window_spacings[c];
        double first = plan->grid.window_centres[c] - spacing * (CVR_WINDOW_POINTS - 1) / 2;
        grid->windows[c] = (cvr_ruler){first, spacing, .count = CVR_WINDOW_POINTS};
        next = list_ruler(&grid->windows[c], next);
    }
    for (const entry *target = entries; target < next; target++)
        grid->targets[grid->target_count++] = target->loss;
    double spacing = (plan->grid.tail_ends[1] - plan->grid.tail_ends[0]) / (CVR_TAIL_POINTS - 1);
    grid->tail = (cvr_ruler){plan->grid.tail_ends[0], spacing, .count = CVR_TAIL_POINTS};
    next = list_ruler(&grid->tail, next);
    sort_into(grid, entries, (size_t)(next - entries));
}
