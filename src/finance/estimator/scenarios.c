/* Sections 3 and 3.1 of the paper: from a scenario's independent normals to the market and the
 * spreads at the horizon. */
#include "finance/estimator/cva_problem.h"

void make_scenario_tables(cva_problem *self)
{
    cvr_arena *arena = &self->arena;
    const cvr_case *book = self->portfolio.book;
    size_t columns = self->portfolio.market.layout.column_count;
    size_t stride = self->problem.max_scenarios + LANES;
    size_t path_size = columns * self->sampler.engine.stride;
    self->scenarios = (scenario_tables){
        .stride = stride,
        .states = CVR_NEW(arena, double, columns *stride),
        .moves = CVR_NEW(arena, double, cvr_market_drivers(book) * stride),
        .drivers = CVR_NEW(arena, double, book->party_count *stride),
        .hazard_scales = CVR_NEW(arena, double, book->party_count *stride),
        .known_parts = CVR_NEW(arena, double, book->party_count *stride),
        .node_scales = CVR_NEW(arena, double, book->party_count * self->known.nodes),
        .shifts = CVR_NEW(arena, double, 2 * stride),
        .pinned = CVR_NEW(arena, double, cvr_market_drivers(book) * self->sampler.engine.stride),
        .paths = {CVR_NEW(arena, double, path_size), CVR_NEW(arena, double, path_size)},
    };
}

static void pin_factors(const cva_problem *self, const double *normals, size_t count, size_t lanes)
{
    double root_horizon = sqrt(self->portfolio.book->horizon);
    for (size_t f = 0; f < self->portfolio.market.plan.scenario_factors; f++) {
        double *column = self->scenarios.pinned + f * self->sampler.engine.stride;
        for (size_t i = 0; i < lanes; i++)
            column[i] = i < count ? root_horizon * normals[i * self->problem.factors + f] : 0;
    }
}

static void add_misses(const cva_problem *self, size_t count, double *misses)
{
    const cvr_path_plan *plan = &self->portfolio.market.plan;
    for (const cvr_process *process = plan->processes;
         process < plan->processes + plan->process_count; process++) {
        size_t at = process->column * self->sampler.engine.stride;
        for (size_t i = 0; !process->model->exact && i < count; i++) {
            double fine = self->scenarios.paths[FINE][at + i] / process->asset->spot;
            double coarse = self->scenarios.paths[COARSE][at + i] / process->asset->spot;
            misses[0] += (fine - 1) * (fine - 1);
            misses[1] += (fine - coarse) * (fine - coarse);
        }
    }
}

static void move_market(cva_problem *self, const double *normals, size_t first, size_t count,
                        double *misses)
{
    const cvr_market *market = &self->portfolio.market;
    scenario_tables *tables = &self->scenarios;
    stepper *engine = &self->sampler.engine;
    static const double today[MOST_LANES];
    double *coarse = misses ? tables->paths[COARSE] : NULL;
    path_block paths = {
        .plan = &market->plan,
        .lanes = whole_vectors(count),
        .rows = 1,
        .row_stride = market->layout.column_count * engine->stride,
        .level = 1,
        .start = today,
        .latest = self->portfolio.book->horizon,
        .from = {tables->paths[FINE], coarse},
        .to = {tables->paths[FINE], coarse},
        .pinned = tables->pinned,
    };
    pin_factors(self, normals, count, paths.lanes);
    for (int scheme = 0; scheme < SCHEMES && paths.to[scheme]; scheme++)
        for (size_t c = 0; c < market->layout.column_count; c++)
            fill_column(paths.to[scheme] + c * engine->stride, market->layout.today[c], count);
    step_to_end(engine, &paths);
    for (size_t c = 0; c < market->layout.column_count; c++)
        copy_column(tables->states + c * tables->stride + first,
                    tables->paths[FINE] + c * engine->stride, count);
    if (misses)
        add_misses(self, count, misses);
}

static void find_moves(const cva_problem *self, size_t count)
{
    const cvr_market *market = &self->portfolio.market;
    for (size_t driver = 0; driver < market->layout.driver_count; driver++) {
        const cvr_move move = market->moves[driver];
        size_t at = driver * self->scenarios.stride;
        for (size_t i = at; i < at + count; i += LANES)
            store(self->scenarios.moves + i,
                  move.scale * load(self->scenarios.states + i) - move.offset);
    }
}

static void move_spreads(const cva_problem *self, const cvr_scenarios *given)
{
    const scenario_tables *tables = &self->scenarios;
    for (size_t s = 0; s < given->count; s++)
        cvr_party_drivers(&self->portfolio.drivers, given->normals + s * self->problem.factors,
                          tables->drivers + s, tables->stride);
    for (size_t p = 0; p < self->portfolio.book->party_count; p++) {
        const cvr_default_law *law = &self->portfolio.laws[p];
        for (size_t i = p * tables->stride; i < p * tables->stride + given->count; i += LANES)
            store(tables->hazard_scales + i, hazard_scale_at(law, load(tables->drivers + i)));
        double slope = law->shock * self->survey.party_direction[p];
        for (size_t k = 0; given->node_count > 1 && k < given->node_count; k += LANES)
            store(tables->node_scales + p * self->known.nodes + k,
                  vec_exp(slope * load(given->nodes + k)));
    }
}

void draw_scenarios(cva_problem *self, const cvr_scenarios *given, cvr_random *random,
                    double *misses)
{
    size_t width = self->sampler.engine.width;
    restart_noise(&self->sampler.engine.noise, random);
    for (size_t first = 0; first < given->count; first += width)
        move_market(self, given->normals + first * self->problem.factors, first,
                    smaller(width, given->count - first), misses);
    find_moves(self, given->count);
    move_spreads(self, given);
    self->scenarios.node_count = given->node_count;
    self->scenarios.quasi_random = given->quasi_random;
    if (given->quasi_random)
        cvr_uniforms(random, self->scenarios.shifts, 2 * given->count);
}
