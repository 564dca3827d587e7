/* Values from a set's spot tables, and what makes up for their errors. */
#include "finance/simulate/cashflows.h"
#include "finance/simulate/spot_tables.h"
#include "simd/search.h"

/* Lanes are priced in full this many at a time. */
enum { BLOCK = 16 };

/* By the cubic through four nodes, whose curvature also carries the value back from the row's time
 * by `lag`. Returns a mask of the lanes that lie beyond the table. */
ALWAYS_INLINE unsigned add_lanes(const spot_table *table, vec place, vec_places rows, vec lag,
                                 double scale, double *value, double *delta)
{
    vec inside = vec_max(splat(1), vec_min(splat(TABLE_NODES - 2.001), place));
    vec node = vec_floor(inside);
    uint32_t at[LANES];
    store_places(at, rows + places_of(node - 1));
    vec before = gather(table->values, at);
    vec here = gather(table->values + 1, at);
    vec next = gather(table->values + 2, at);
    vec second = before - 2 * here + next;
    vec third = here - 2 * next + gather(table->values + 3, at) - second;
    vec u = inside - node;
    vec first = next - here - 0.5 * second - third * (1.0 / 6) + lag * third;
    add_to(value, scale * (here + lag * second +
                           u * (first + u * (0.5 * second + u * third * (1.0 / 6)))));
    if (delta)
        add_to(delta, (first + u * (second + 0.5 * u * third)) * (1 / table->gap));
    return less_mask(splat(0), vec_abs(place - inside));
}

static bool add_from_table(const valued_rows *at, size_t stride, const spot_table *table)
{
    unsigned beyond = 0;
    for (size_t i = 0; i < at->state->lanes; i += LANES) {
        uint32_t rows[LANES];
        count_passed(table->ends, table->row_count - 1, load(at->state->times[AT_DEFAULT] + i),
                     rows);
        vec time = load(at->times + i);
        vec lag = table->diffusion * (gather(table->ends, rows) - time);
        vec origin = 0.5 * (TABLE_NODES - 1) - table->trend / table->gap * time;
        for (size_t row = 0; row < at->rows; row++) {
            size_t column = row * at->state->row_stride + table->column * stride + i;
            vec growth = vec_max(splat(1e-300), load(at->states + column) * (1 / table->spot));
            vec place = in_lanes(i, at->state->lanes, origin + vec_log(growth) * (1 / table->gap),
                                 splat(1));
            beyond |=
                add_lanes(table, place, load_places(rows) * TABLE_NODES, lag, at->scale,
                          at->values + row * stride + i, at->deltas ? at->deltas + column : NULL);
        }
    }
    return !beyond;
}

/* Adds the tables' values to a block of lanes, or else the full prices less those. */
static bool add_to_block(const valuer *with, const spot_tables *tables, defaults block,
                         size_t first, bool in_full, double *deltas)
{
    const size_t stride = with->engine->stride;
    bool within = true;
    block.netting = &tables->tabled;
    block.lanes = smaller(BLOCK, block.lanes - first);
    for (size_t branch = 0; branch < block.branches; branch++)
        block.times[branch] += first;
    for (size_t branch = 0; branch < block.branches; branch++) {
        size_t columns = branch * block.rows * block.row_stride + first;
        valued_rows at = {&block,
                          block.rows,
                          block.states + columns,
                          block.times[branch],
                          with->engine->ones,
                          in_full ? -1 : 1,
                          with->additions + branch * block.rows * stride + first,
                          deltas ? deltas + columns : NULL};
        for (size_t k = 0; k < tables->count; k++)
            within &= add_from_table(&at, stride, &tables->tables[k]);
        at.scale = 1;
        if (in_full)
            price_flows(&with->prices, &at);
    }
    return within;
}

static void add_to_halves(const valuer *with, const defaults *state, int level)
{
    const size_t half = half_stride(with, state);
    for (size_t at = 0; at < (level > 0 ? 2 : 1) * half; at += with->engine->stride)
        add_column(with->values + at, with->additions + at % half, state->lanes);
}

void value_by_tables(valuer *with, const spot_tables *tables, defaults state, int level,
                     bool with_deltas, double *weights)
{
    double uniforms[CVR_RANDOM_GROUP];
    state.netting = &tables->rest;
    value_at_default(with, &state, level, with_deltas);
    draw_uniforms(&with->engine->noise, uniforms, MOST_LANES / BLOCK);
    clear_columns(with->additions, all_rows(&state), with->engine->stride, state.lanes);
    for (size_t i = 0; i < state.lanes; i += BLOCK) {
        bool within =
            add_to_block(with, tables, state, i, false, with_deltas ? with->deltas : NULL);
        double chance = within ? tables->full_share : 1;
        fill_column(weights + i, uniforms[i / BLOCK] < chance ? 1 / chance : 0, BLOCK);
    }
    add_to_halves(with, &state, level);
}

bool price_in_full(const valuer *with, const spot_tables *tables, const defaults *state, int level,
                   const double *weights)
{
    if (column_sum(weights, state->lanes) == 0)
        return false;
    clear_columns(with->additions, all_rows(state), with->engine->stride, state->lanes);
    for (size_t i = 0; i < state->lanes; i += BLOCK)
        if (weights[i] > 0)
            add_to_block(with, tables, *state, i, true, NULL);
    add_to_halves(with, state, level);
    return true;
}
