#include "finance/route.h"

#include <math.h>
#include <stdlib.h>

/* At level 0, (vol^2 + |drift|) * step stays below this. Milstein steps then keep a lognormal asset
 * positive, and the first corrections are already small. */
static const double LONGEST_STEP = 0.25;
/* The same on the way to the horizon, where no later level removes the bias. */
static const double LONGEST_SCENARIO_STEP = 2e-4;
enum { FEWEST_SCENARIO_STEPS = 32, MOST_SCENARIO_STEPS = 1024, JOINT_STEPS = 64 };

static void set_terms(cvr_mover *mover, const double *weights, size_t factors, cvr_arena *arena)
{
    size_t used = 0;
    for (size_t f = 0; f < factors; f++)
        used += weights[f] != 0;
    mover->terms = CVR_NEW(arena, cvr_noise_term, used);
    for (size_t f = 0; mover->terms && f < factors; f++)
        if (weights[f] != 0)
            mover->terms[mover->term_count++] = (cvr_noise_term){f, weights[f]};
}

static void share_scenario_factors(cvr_route *route, const cvr_linked_drivers *linked,
                                   cvr_arena *arena)
{
    route->factors = linked->asset_rank;
    for (size_t i = 0; i < route->mover_count; i++)
        set_terms(&route->movers[i], linked->root + i * linked->size, route->factors, arena);
}

/* A root of their own lets a few assets move on as few normals. */
static void find_own_factors(cvr_route *route, const cvr_route_order *order, cvr_arena *arena)
{
    const cvr_linked_drivers *linked = &order->drivers->linked;
    size_t size = route->mover_count;
    double *matrix = calloc(2 * size * size + 1, sizeof *matrix);
    if (!matrix) {
        arena->failed = true;
        return;
    }
    for (size_t i = 0; i < size; i++) {
        const double *row = linked->matrix + order->assets[order->columns[i]] * linked->size;
        for (size_t j = 0; j < size; j++)
            matrix[i * size + j] = row[order->assets[order->columns[j]]];
    }
    double *root = matrix + size * size;
    size_t leading_rank = 0;
    /* Part of a positive semi-definite matrix is one too. */
    (void)cvr_correlation_root(size, matrix, size, root, &leading_rank, &route->factors);
    for (size_t i = 0; i < size; i++)
        set_terms(&route->movers[i], root + i * size, route->factors, arena);
    free(matrix);
}

static void add_movers(cvr_route *route, const cvr_route_order *order)
{
    const cvr_case *book = order->drivers->book;
    for (size_t i = 0; i < order->column_count; i++) {
        const cvr_asset *asset = &book->assets[order->assets[order->columns[i]]];
        const cvr_model *model = order->kinds->model(asset->model);
        bool exact = order->exact && model->exact;
        route->refines |= !exact;
        route->movers[route->mover_count++] = (cvr_mover){
            .asset = asset,
            .model = model,
            .walk = exact ? model->exact : model->milstein,
            .drift = order->real_world ? asset->drift : book->rate - asset->dividend,
            .column = order->columns[i],
        };
    }
}

static void add_rememberers(cvr_route *route, const cvr_route_order *order, cvr_arena *arena)
{
    size_t count = 0;
    for (size_t i = 0; i < order->position_count; i++)
        count += order->positions[i].payoff->remember != NULL;
    route->rememberers = CVR_NEW(arena, const cvr_position *, count);
    const cvr_position *watcher = NULL;
    for (size_t i = 0; route->rememberers && i < order->position_count; i++) {
        const cvr_position *position = &order->positions[i];
        if (position->payoff->remember)
            route->rememberers[route->rememberer_count++] = position;
        if (!position->payoff->watch)
            continue;
        bool is_another = watcher && (watcher->holdings->asset != position->holdings->asset ||
                                      watcher->payoff->watch != position->payoff->watch);
        route->joins_extremes |= is_another && !order->settles;
        watcher = position;
        for (size_t m = 0; m < route->mover_count; m++)
            route->movers[m].watched |= route->movers[m].column == position->holdings->asset;
    }
    route->watched = watcher != NULL;
}

static int by_date(const void *left, const void *right)
{
    const cvr_stop *a = left;
    const cvr_stop *b = right;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    return (a->position > b->position) - (a->position < b->position);
}

/* Counts the stops, and writes them unless `stops` is NULL. */
static size_t list_stops(const cvr_route_order *order, cvr_stop *stops)
{
    size_t count = 0;
    for (size_t i = 0; i < order->position_count; i++) {
        const cvr_position *position = &order->positions[i];
        size_t fixings = position->payoff->fix ? (size_t)position->fixings : 0;
        for (size_t k = 1; k <= fixings + order->settles; k++) {
            double time = position->maturity * (k < fixings ? (double)k / (double)fixings : 1);
            if (time > order->end)
                break;
            if (stops)
                stops[count] =
                    (cvr_stop){time, 0, k > fixings ? CVR_MATURITY : CVR_FIXING, position};
            count++;
        }
    }
    if (stops)
        stops[count] = (cvr_stop){.time = order->end, .kind = CVR_END};
    return count + 1;
}

static double steps_a_year(const cvr_route *route, const cvr_route_order *order)
{
    double pace = 0;
    for (size_t m = 0; m < route->mover_count; m++) {
        const cvr_mover *mover = &route->movers[m];
        if (mover->walk == mover->model->milstein)
            pace = fmax(pace, mover->asset->vol * mover->asset->vol + fabs(mover->drift));
    }
    bool is_short = order->end <= order->drivers->book->horizon;
    double fewest =
        route->joins_extremes ? (is_short ? JOINT_STEPS / 4.0 : JOINT_STEPS) / order->end : 0;
    if (!route->refines || !order->real_world)
        return fmax(fewest, pace / LONGEST_STEP);
    double steps = (double)order->drivers->book->sampling.scenario_steps;
    if (steps == 0)
        steps = fmin(fmax(pace * order->end / LONGEST_SCENARIO_STEP, FEWEST_SCENARIO_STEPS),
                     MOST_SCENARIO_STEPS);
    return fmax(fewest, steps / order->end) / 2; /* scenarios are drawn at level 1 */
}

static void add_stops(cvr_route *route, const cvr_route_order *order, cvr_arena *arena)
{
    size_t count = list_stops(order, NULL);
    route->stops = CVR_NEW(arena, cvr_stop, count);
    if (!route->stops)
        return;
    route->stop_count = list_stops(order, route->stops);
    qsort(route->stops, count, sizeof *route->stops, by_date);

    double pace = steps_a_year(route, order);
    double step_work = (double)route->mover_count * (route->watched ? 12 : 1);
    double before = 0;
    for (cvr_stop *stop = route->stops; stop < route->stops + count; stop++) {
        if (stop->time > before)
            stop->steps = (size_t)fmax(1, ceil((stop->time - before) * pace - 1e-9));
        before = stop->time;
        route->steps += stop->steps;
        route->work += step_work * (double)stop->steps + 0.5 * (stop->kind != CVR_END);
    }
}

cvr_route cvr_route_make(const cvr_route_order *order, cvr_arena *arena)
{
    cvr_route route = {.movers = CVR_NEW(arena, cvr_mover, order->column_count)};
    if (!route.movers)
        return route;
    add_movers(&route, order);
    if (order->real_world)
        share_scenario_factors(&route, &order->drivers->linked, arena);
    else
        find_own_factors(&route, order, arena);
    add_rememberers(&route, order, arena);
    add_stops(&route, order, arena);
    return route;
}
