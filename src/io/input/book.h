/* Fills the case from its tables, in the order of the functions here. Each goes on after a mistake
 * to find the rest, and returns false only if memory ran out. */
#ifndef CVR_IO_INPUT_BOOK_H
#define CVR_IO_INPUT_BOOK_H

#include "io/input/calendar.h"
#include "io/input/names.h"

enum { CVR_MAX_CURRENCIES = 100, CVR_MAX_INDICES = 500, CVR_MAX_LINKED_DRIVERS = 2000 };

enum {
    MARKET_CURRENCY,
    MARKET_RATE,
    MARKET_CURRENCIES,
    MARKET_INDICES,
    MARKET_HOLIDAYS,
    MARKET_ASSETS,
    MARKET_CORRELATIONS,
    MARKET_REPAIR_CORRELATIONS
};

/* A trade that is not yet in its netting set. */
typedef struct {
    cvr_trade trade;
    const cvr_node *node;
    size_t counterparty;
    const char *set; /* empty if it names none */
    const cvr_node *set_node;
} cvr_loose_trade;

typedef struct {
    cvr_reader *reader;
    cvr_case *book;
    cvr_asset *fx_rates;    /* by currency, until they join the assets */
    cvr_holidays *holidays; /* by currency */
    cvr_names indices;
    cvr_names assets;
    cvr_names counterparties;
    const char *bank; /* its name, if there is one */
    bool bank_unread;
    bool repairs_correlations;
    size_t trade_count;
    cvr_loose_trade *trades;
    bool trades_incomplete;
    bool has_legs;
    size_t period_count; /* of all legs so far */
} cvr_draft;

/* Currency 0 is always filled, but under `rate` it counts only once a trade has legs. */
bool cvr_read_currencies(cvr_draft *draft, const cvr_row *market);
bool cvr_read_holidays(cvr_draft *draft, cvr_table table);
bool cvr_read_indices(cvr_draft *draft, cvr_table table);
bool cvr_read_assets(cvr_draft *draft, cvr_table table);
bool cvr_read_parties(cvr_draft *draft, cvr_table counterparties, const cvr_node *bank);
bool cvr_read_trades(cvr_draft *draft, cvr_table table);
bool cvr_read_hedges(cvr_draft *draft, cvr_table table);
bool cvr_read_netting_sets(cvr_draft *draft, cvr_table table);
bool cvr_read_correlations(cvr_draft *draft, cvr_table table);

/* For a case with no mistake so far: reports a curve or a rate model that is absurd over the life
 * of its trades. */
void cvr_check_reach(cvr_reader *reader, const cvr_node *market);

/* The currency that a field names. The first name to be met names a base that has none. */
size_t cvr_row_currency(const cvr_row *row, size_t field, size_t if_absent);

/* The same for an asset or a trade on one. In a market of one flat rate, a CSV file's column of
 * currencies is only a label, which cvr_check_label compares with the others. */
size_t cvr_row_quote_currency(const cvr_row *row, size_t field, size_t if_absent);

/* Says how FX rates are named, if the unknown name seems meant for one. */
void cvr_hint_fx_rate(const cvr_case *book, cvr_mistake *mistake, const char *name);

/* Reports a name that is no asset's. */
size_t cvr_resolve_asset(const cvr_draft *draft, const char *name, const cvr_node *at);

/* Of the book alone, without the settings. */
uint64_t cvr_book_digest(const cvr_case *book);

#endif
