/* The value of a ledger's bonds and running coupons. plan/ledger.h gives the method. */
#ifndef CVR_FINANCE_SIMULATE_LEDGERS_H
#define CVR_FINANCE_SIMULATE_LEDGERS_H

#include "finance/simulate/valued_rows.h"

/* find_units must have been called for these rows and the ledger's currency. */
void price_ledger(const pricer *with, const valued_rows *at, const cvr_ledger *ledger)
    PER_ISA(price_ledger);

/* A column for each strip: the start of the first of its periods that ends after the time. */
void find_fixing_dates(const cvr_strip *strips, size_t count, const double *times, size_t lanes,
                       double *dates, size_t stride) PER_ISA(find_fixing_dates);

#endif
