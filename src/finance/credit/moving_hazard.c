/* Fits the level date by date, on a trinomial lattice that holds the survivors' law of W. Each date
 * takes the defaults of the half steps on its two sides, which makes the fit second order. */
#include "finance/credit/moving_hazard.h"

#include <math.h>
#include <stdlib.h>

/* Neither vol^2 nor the quoted hazard, times a step, is above this. */
static const double LONGEST_STEP = 0.15;
static const double LEAST_PACE = 2;
static const double MOST_PACE = 64;
enum { FIT_STEPS_A_STEP = 3, FEWEST_FIT_STEPS = 32, DEVIATIONS = 7 };

/* Arrays are indexed by the node, from -reach to reach. */
typedef struct {
    ptrdiff_t reach;
    double *mass;
    double *growth; /* exp(vol W) */
    double *lost;   /* the share of the mass that defaults */
} lattice;

/* With nodes root(3 step) apart, these chances match the normal law's first five moments. */
static void diffuse(lattice *nodes, ptrdiff_t most_reach)
{
    nodes->reach += nodes->reach < most_reach;
    double below = 0;
    for (ptrdiff_t j = -nodes->reach; j <= nodes->reach; j++) {
        double here = nodes->mass[j];
        nodes->mass[j] = (below + 4 * here + nodes->mass[j + 1]) / 6;
        below = here;
    }
}

/* The share that defaults if each node's summed hazard is scale * growth, and its slope in the log
 * of the scale. */
static double share_lost(const lattice *nodes, double scale, double *slope)
{
    double total = 0;
    *slope = 0;
    for (ptrdiff_t j = -nodes->reach; j <= nodes->reach; j++) {
        double hazard = scale * nodes->growth[j];
        nodes->lost[j] = hazard < 1e-5 ? hazard * (1 - 0.5 * hazard) : -expm1(-hazard);
        total += nodes->mass[j] * nodes->lost[j];
        *slope += nodes->mass[j] * (1 - nodes->lost[j]) * hazard;
    }
    return total;
}

/* By Newton's method, from a guess. Returns the log of the factor on hazard * growth. */
static double take_defaults(const lattice *nodes, double hazard, double log_factor)
{
    enum { MOST_ROUNDS = 60 };
    double lost = 0;
    double change = 1;
    for (int round = 0; round < MOST_ROUNDS && fabs(change) > 1e-6; round++) {
        double slope = 0;
        lost = share_lost(nodes, hazard * exp(log_factor), &slope);
        change = fmax(-1, fmin(1, log(-expm1(-hazard) / lost) * lost / slope));
        log_factor += change;
    }
    for (ptrdiff_t j = -nodes->reach; j <= nodes->reach; j++)
        nodes->mass[j] *= (1 - nodes->lost[j]) / (1 - lost);
    return log_factor;
}

static bool fit_levels(cvr_moving_hazard *law)
{
    const size_t count = law->level_count;
    const double gap = sqrt(3 * law->step);
    const double end = (double)count * law->step;
    const ptrdiff_t most = (ptrdiff_t)((DEVIATIONS * sqrt(end) + law->vol * end) / gap) + 1;
    const size_t size = 2 * (size_t)most + 2;
    double *room = calloc(3 * size, sizeof *room);
    if (!room)
        return false;
    lattice nodes = {0, room + most, room + size + most, room + 2 * size + most};
    for (ptrdiff_t j = -most; j <= most; j++)
        nodes.growth[j] = exp(fmax(-300, fmin(300, law->vol * gap * (double)j)));
    nodes.mass[0] = 1;

    const double log_mean_growth = log((2 + cosh(law->vol * gap)) / 3);
    double *levels = law->log_levels;
    for (size_t k = 0; k < count; k++) {
        double time = (double)k * law->step;
        double hazard = cvr_cumulative_hazard(&law->curve, time + law->step / 2) -
                        cvr_cumulative_hazard(&law->curve, fmax(0, time - law->step / 2));
        double guess = k > 1 ? 2 * levels[k - 1] - levels[k - 2] : 0;
        double drift = (double)k * log_mean_growth;
        levels[k] = take_defaults(&nodes, fmax(1e-14, fmin(2, hazard)), guess - drift) + drift;
        diffuse(&nodes, most);
    }
    free(room);
    return true;
}

static double pace_of(const cvr_hazard_curve *curve, double vol, double end)
{
    double speed = vol * vol;
    for (size_t i = 0; i < curve->count && curve->pieces[i].time < end; i++)
        speed = fmax(speed, curve->pieces[i].hazard);
    return fmin(MOST_PACE, fmax(LEAST_PACE, speed / LONGEST_STEP));
}

const cvr_moving_hazard *cvr_moving_hazard_fit(cvr_hazard_curve curve, double vol, double end,
                                               cvr_arena *arena)
{
    double pace = pace_of(&curve, vol, end);
    double steps = fmax(FEWEST_FIT_STEPS, ceil(FIT_STEPS_A_STEP * pace * end));
    const cvr_moving_hazard grid = {curve, vol, end / steps, (size_t)steps + 2, .pace = pace};
    return cvr_moving_hazard_refit(&grid, curve, arena);
}

const cvr_moving_hazard *cvr_moving_hazard_refit(const cvr_moving_hazard *law,
                                                 cvr_hazard_curve curve, cvr_arena *arena)
{
    cvr_moving_hazard *fit = CVR_NEW(arena, cvr_moving_hazard, 1);
    double *log_levels = CVR_NEW(arena, double, law->level_count);
    if (arena->failed)
        return NULL;
    *fit = *law;
    fit->curve = curve;
    fit->log_levels = log_levels;
    arena->failed = !fit_levels(fit);
    return arena->failed ? NULL : fit;
}
