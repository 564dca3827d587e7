/* Today's values of trades that have formulas. */
#ifndef CVR_FINANCE_SIMULATE_FORMULAS_H
#define CVR_FINANCE_SIMULATE_FORMULAS_H

#include "finance/simulate/valued_rows.h"

/* Of the flows that are paid after a time. `states` has room for one row. */
double value_today(const pricer *with, const cvr_netting_plan *netting, double after,
                   double *states) PER_ISA(value_today);

/* As cvr_values_today. False if memory ran out. */
bool value_each_trade(const cvr_case *book, double *values) PER_ISA(value_each_trade);

#endif
