/* Prices of calls, puts and digitals under a model that has a smile. */
#ifndef CVR_FINANCE_SIMULATE_SMILE_H
#define CVR_FINANCE_SIMULATE_SMILE_H

#include "finance/simulate/valued_rows.h"

/* In place of the payoff's `price`. */
void price_with_smile(const valued_rows *at, const cvr_cashflow *flow, const cvr_process *process,
                      const cvr_payoff_block *block) PER_ISA(price_with_smile);

#endif
