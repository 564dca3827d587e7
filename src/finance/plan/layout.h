/* The columns of a path's state: one for each driver that it follows, the further columns of
 * those drivers' models, and the memories. */
#ifndef CVR_FINANCE_PLAN_LAYOUT_H
#define CVR_FINANCE_PLAN_LAYOUT_H

#include "finance/market/drivers.h"
#include "finance/products/cashflow.h"

/* What every part of planning works with. */
typedef struct {
    const cvr_case *book;
    const cvr_kinds *kinds;
    const cvr_drivers *drivers;
    bool by_formula;  /* wherever there is one */
    cvr_arena *arena; /* check arena->failed after each call */
    double band_end;  /* or 0: a netting plan need serve no later default */
} cvr_builder;

/* The first and last of some times above 0, or two zeros. */
typedef struct {
    double first;
    double last;
} cvr_time_range;

static inline void cvr_widen(cvr_time_range *span, cvr_time_range other)
{
    if (span->last == 0 || other.first < span->first)
        span->first = other.first;
    if (other.last > span->last)
        span->last = other.last;
}

/* A column that an observer keeps about another. Fixings are evenly spaced up to `last_fixing`. */
typedef struct {
    const cvr_observer *observer;
    size_t source;
    size_t fixings;
    double last_fixing;
    double level; /* of a barrier */
    size_t column;
    cvr_time_range maturities; /* of the cashflows that share it */
    bool is_bridged;           /* in a path plan's copy: the path does not stop for its fixings */
} cvr_memory;

/* A date this near to a fixing, in their spacing, is that fixing's. */
#define CVR_SAME_FIXING 1e-9

typedef struct {
    size_t driver_count;
    size_t column_count;
    size_t *drivers; /* rising */
    size_t *extras;  /* for each driver, the first of its further columns */
    double *today;   /* each column's value */
    size_t memory_count;
    cvr_memory *memories;
} cvr_layout;

/* Where a currency's state is. */
typedef struct {
    const cvr_currency *terms;
    size_t rate;
    size_t extras;
    size_t fx; /* CVR_NO_COLUMN for the base */
} cvr_currency_columns;

const cvr_model *cvr_model_of(const cvr_builder *builder, size_t driver);

/* Appends the drivers that flows in a currency, or on an asset, depend on; up to the given number.
 * cvr_distinct_drivers then sorts such a list, and returns its new length. */
enum { CVR_MOST_DEPENDENCIES = 5 };
size_t *cvr_list_currency_drivers(const cvr_case *book, size_t currency, size_t *end);
size_t *cvr_list_asset_drivers(const cvr_case *book, size_t asset, size_t *end);
size_t cvr_distinct_drivers(size_t *drivers, size_t count);

/* There is room for that many more columns. */
cvr_layout cvr_layout_make(const cvr_builder *builder, const size_t *drivers, size_t count,
                           size_t more_columns);

size_t cvr_column_of(const cvr_layout *layout, size_t driver);
cvr_currency_columns cvr_columns_of(const cvr_case *book, const cvr_layout *layout,
                                    size_t currency);

/* Orders memories by what they keep, whatever their columns. */
int cvr_compare_memories(const void *left, const void *right);

/* Gives a memory the next column, and returns that. */
size_t cvr_add_memory(cvr_layout *layout, cvr_memory memory);

#endif
