#include "finance/simulate/smile.h"

#include "finance/products/payoff.h"

static cvr_payoff_block row_of(cvr_payoff_block block, size_t row)
{
    block.rows = 1;
    block.level += row * block.row_stride;
    block.growth += row * block.factor_stride;
    block.weight += row * block.factor_stride;
    block.value += row * block.stride;
    block.slope = block.slope ? block.slope + row * block.stride : NULL;
    return block;
}

ALWAYS_INLINE vec forward_in(const cvr_payoff_block *row, size_t i)
{
    return load(row->level + i) * load(row->growth + i);
}

/* By parity a put gains what a call does. A digital call is minus a call's slope in the strike. */
static void add_smile(const cvr_payoff_block *row, const cvr_smile *smile, bool is_digital)
{
    for (size_t i = 0; i < row->lanes; i += LANES) {
        vec weight = row->amount * load(row->weight + i) * (is_digital ? row->side : row->strike);
        vec value = weight * load(smile->value + i);
        vec slope = weight * load(smile->slope + i);
        add_to(row->value + i, is_digital ? slope - value : value);
        if (row->slope && !is_digital)
            add_to(row->slope + i, slope_from_amount(slope, forward_in(row, i)));
    }
}

void price_with_smile(const valued_rows *at, const cvr_cashflow *flow, const cvr_process *process,
                      const cvr_payoff_block *block)
{
    double logs[MOST_LANES];
    double time_left[MOST_LANES];
    double out[3][MOST_LANES];
    cvr_smile smile = {process->asset,      block->lanes,    logs,           time_left,
                       .deviation = out[0], .value = out[1], .slope = out[2]};
    for (size_t r = 0; r < block->rows; r++) {
        cvr_payoff_block row = row_of(*block, r);
        for (size_t i = 0; i < row.lanes; i += LANES) {
            store(logs + i, vec_log(vec_max(splat(1e-100), forward_in(&row, i) / row.strike)));
            store(time_left + i, flow->maturity - load(at->times + i));
        }
        smile.extras = at->states + r * row.row_stride + process->extras * row.stride;
        process->model->smile(&smile);
        row.deviation = smile.deviation;
        flow->payoff->price(&row);
        add_smile(&row, &smile, flow->payoff->is_digital);
    }
}
