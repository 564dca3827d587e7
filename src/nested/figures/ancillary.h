/* The ancillary figures and their errors, from the sums. */
#ifndef CVR_NESTED_FIGURES_ANCILLARY_H
#define CVR_NESTED_FIGURES_ANCILLARY_H

#include "nested/series/estimation.h"

cvr_summand_reading cvr_read_summand(const cvr_estimation *estimation, size_t summand);

/* They stay valid until the next call. */
const cvr_ancillary_figure *cvr_find_ancillary_figures(const cvr_estimation *estimation);

#endif
