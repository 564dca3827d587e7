/* Section 3.3 of the paper. Delta-normal initial margin: a multiple of the instantaneous deviation
 * of a set's value at the last margin call. With sampled trades its deltas are one more inner
 * expectation, which is taken in halves as the value's is. */
#ifndef CVR_FINANCE_SIMULATE_INITIAL_MARGIN_H
#define CVR_FINANCE_SIMULATE_INITIAL_MARGIN_H

#include "finance/credit/margin.h"
#include "finance/simulate/valuation.h"

/* Which of the payoff samples a value is the mean of. */
typedef enum { FIRST_HALF, SECOND_HALF, BOTH_HALVES, PAYOFF_SHARES } payoff_share;

typedef struct {
    double *amounts; /* [payoff_share][row], discounted to today */
    /* For initial_margin.c alone. */
    double *bumped;
    double *gradients; /* [half][row][factor] */
} initial_margins;

initial_margins make_initial_margins(size_t stride, size_t most_columns, size_t most_brownians,
                                     cvr_arena *arena) PER_ISA(make_initial_margins);

/* Needs the state at the call alone. Overwrites the valuer's values. */
void find_initial_margins(initial_margins *margins, valuer *with, const defaults *state, int level,
                          const cvr_margin_rule *rule) PER_ISA(find_initial_margins);

/* An exposure is then rare. This draws the move from the call to default toward it, by the first
 * row's gradient. Returns `paths`. */
tilted_paths *tilt_past_margin(tilted_paths *paths, const initial_margins *margins,
                               const defaults *state, double side, const cvr_margin_rule *rule,
                               noise_source *noise) PER_ISA(tilt_past_margin);

#endif
