#include "finance/simulate/spot_tables.h"

#include "finance/simulate/cashflows.h"

/* A table spans six deviations each way. In a row's time a value spreads over at most a node. */
enum { NODES = TABLE_NODES, NODES_A_DEVIATION = 8, ROWS_FROM_TODAY = 96 };

static const double TABLE_WORK = 8;

static bool can_be_tabled(const cvr_netting_plan *netting, const cvr_cashflow *flow)
{
    if (!flow->priced || !flow->payoff || flow->payoff->observer || cvr_is_basket(flow) ||
        flow->trade->barrier_type != CVR_NO_BARRIER)
        return false;
    const cvr_process *process = &netting->to_default.processes[flow->holdings->asset];
    return process->model->lognormal && process->asset->vol > 1e-3;
}

static double work_of(const cvr_cashflow *flows, size_t count)
{
    double work = 0;
    for (size_t i = 0; i < count; i++)
        work += flows[i].work;
    return work;
}

/* The flows on each asset stand together, by rising maturity. Returns how many from `first` could
 * share a table; one that no table can hold stands alone. */
static size_t on_one_asset(const cvr_netting_plan *netting, const cvr_cashflow *first)
{
    if (!can_be_tabled(netting, first))
        return 1;
    const cvr_cashflow *flow = first;
    while (flow < netting->cashflows + netting->cashflow_count && can_be_tabled(netting, flow) &&
           flow->holdings->asset == first->holdings->asset)
        flow++;
    return (size_t)(flow - first);
}

/* Adds to a row the flows' prices at a time, for a default just after `paid`. */
static void price_nodes(const pricer *with, const spot_table *table, const cvr_netting_plan *flows,
                        double time, double paid, double *states, double *row)
{
    const size_t lanes = smaller(with->engine->width, 32);
    double times[BRANCHES][MOST_LANES];
    fill_column(times[AT_DEFAULT], paid, lanes);
    fill_column(times[AT_CALL], time, lanes);
    const defaults state = {flows,         lanes, 1, .times = {times[AT_DEFAULT]}, .earliest = paid,
                            .latest = paid};
    for (size_t first = 0; first < NODES; first += lanes) {
        for (size_t i = 0; i < lanes; i += LANES) {
            vec y = (lane_numbers() + (double)(first + i) - 0.5 * (NODES - 1)) * table->gap;
            store(states + table->column * with->engine->stride + i,
                  table->spot * vec_exp(y + table->trend * time));
        }
        price_flows(with, &(valued_rows){&state, 1, states, times[AT_CALL], with->engine->ones, 1,
                                         row + first, NULL});
    }
}

static void step_back(const double *later, double weight, double *row)
{
    for (size_t j = 0; j < NODES; j++) {
        const double *around = later + smaller(NODES - 2, j > 0 ? j : 1);
        row[j] = later[j] + weight * (around[-1] - 2 * around[0] + around[1]);
    }
}

/* Rows end on each maturity, and often enough in between. Writes them unless ends is NULL. */
static size_t list_rows(const cvr_cva_term *term, const cvr_netting_plan *flows, double *ends)
{
    const cvr_cashflow *next = flows->cashflows;
    const cvr_cashflow *end = next + flows->cashflow_count;
    size_t count = 0;
    for (double time = term->first; time < term->end; count++) {
        while (next < end && next->maturity <= time)
            next++;
        time = fmin(fmin(term->end, time + term->end / ROWS_FROM_TODAY),
                    next < end ? next->maturity : INFINITY);
        if (ends)
            ends[count] = time;
    }
    return count;
}

/* From the last row back. A payoff is priced a moment early, which smooths it over a node. */
static void fill_table(const pricer *with, spot_table *table, cvr_netting_plan flows,
                       double *states)
{
    const double moment = 0.1 / table->diffusion;
    const cvr_cashflow *first = flows.cashflows;
    flows.cashflows += flows.cashflow_count;
    for (size_t r = table->row_count; r-- > 0;) {
        const double time = table->ends[r];
        double *row = table->values + r * NODES;
        if (r + 1 < table->row_count)
            step_back(row + NODES, table->diffusion * (table->ends[r + 1] - time), row);
        for (flows.priced_count = 0;
             flows.cashflows > first && flows.cashflows[-1].maturity >= time; flows.cashflows--)
            flows.priced_count++;
        flows.cashflow_count = flows.priced_count;
        price_nodes(with, table, &flows, time - (r + 1 < table->row_count ? moment : 0),
                    nextafter(time, 0), states, row);
    }
}

static spot_table make_table(const pricer *with, const cvr_cva_term *term,
                             const cvr_netting_plan *flows, double *states, cvr_arena *arena)
{
    const cvr_process *process = &flows->to_default.processes[flows->cashflows->holdings->asset];
    const double vol = process->asset->vol;
    /* The last row of a margined set is also carried back over the margin period. */
    const double gap =
        vol * fmax(sqrt(term->end) / NODES_A_DEVIATION, 0.5 * sqrt(term->margin.period));
    const size_t rows = list_rows(term, flows, NULL);
    spot_table table = {process->column,
                        process->asset->spot,
                        process->drift - 0.5 * vol * vol,
                        gap,
                        0.5 * vol * vol / (gap * gap),
                        rows,
                        CVR_NEW(arena, double, rows),
                        CVR_NEW(arena, double, rows *NODES)};
    if (arena->failed)
        return table;
    list_rows(term, flows, table.ends);
    fill_table(with, &table, *flows, states);
    return table;
}

static cvr_netting_plan with_flows(const cvr_netting_plan *netting, cvr_cashflow *flows,
                                   size_t count)
{
    cvr_netting_plan part = *netting;
    part.cashflows = flows;
    part.cashflow_count = part.priced_count = count;
    return part;
}

static bool is_worth_a_table(const cvr_netting_plan *flows)
{
    return can_be_tabled(flows, flows->cashflows) &&
           work_of(flows->cashflows, flows->cashflow_count) > 2.5 * TABLE_WORK;
}

/* Sorts the set's flows into the tabled and the rest, and tables the first. */
static void fill_tables(const pricer *with, const cvr_cva_term *term, spot_tables *made,
                        cvr_arena *arena)
{
    const cvr_netting_plan *netting = term->netting;
    cvr_arena scratch = {0};
    double *states = CVR_NEW(&scratch, double, netting->layout.column_count * with->engine->stride);
    arena->failed |= scratch.failed;
    for (size_t i = 0, count = 0; i < netting->cashflow_count && !arena->failed; i += count) {
        cvr_cashflow *first = &netting->cashflows[i];
        count = on_one_asset(netting, first);
        const cvr_netting_plan flows = with_flows(netting, first, count);
        cvr_netting_plan *part = is_worth_a_table(&flows) ? &made->tabled : &made->rest;
        if (part == &made->tabled)
            made->tables[made->count++] = make_table(with, term, &flows, states, arena);
        memcpy(part->cashflows + part->cashflow_count, first, count * sizeof *first);
        part->cashflow_count += count;
        part->priced_count += first->priced ? count : 0;
    }
    cvr_arena_free(&scratch);
}

const spot_tables *make_spot_tables(const pricer *with, const cvr_cva_term *term, size_t *budget,
                                    cvr_arena *arena)
{
    const cvr_netting_plan *netting = term->netting;
    size_t tables = 0;
    size_t tabled = 0;
    size_t bytes = netting->cashflow_count * sizeof(cvr_cashflow);
    double work = 0;
    for (size_t i = 0, count = 0; i < netting->cashflow_count; i += count) {
        count = on_one_asset(netting, &netting->cashflows[i]);
        const cvr_netting_plan flows = with_flows(netting, &netting->cashflows[i], count);
        if (!is_worth_a_table(&flows))
            continue;
        tables++;
        tabled += count;
        bytes += list_rows(term, &flows, NULL) * NODES * sizeof(double);
        work += work_of(flows.cashflows, count);
    }
    if (tables == 0 || work < 0.5 * netting->price_work || bytes > *budget ||
        netting->to_default.has_rates || netting->parts)
        return NULL;
    *budget -= bytes;
    const double rough_work = fmax(0, netting->price_work - work) + TABLE_WORK * (double)tables;
    const double share = fmax(1.0 / 64, fmin(1.0 / 8, 0.5 * rough_work / work));
    spot_tables *made = CVR_NEW(arena, spot_tables, 1);
    const spot_tables empty = {
        .tables = CVR_NEW(arena, spot_table, tables),
        .tabled = with_flows(netting, CVR_NEW(arena, cvr_cashflow, tabled), 0),
        .rest =
            with_flows(netting, CVR_NEW(arena, cvr_cashflow, netting->cashflow_count - tabled), 0),
        .full_share = share,
        .price_work = rough_work + share * work,
    };
    if (arena->failed)
        return NULL;
    *made = empty;
    fill_tables(with, term, made, arena);
    return made;
}
