/* Fills the case from its tables, in the order of the functions here. Each goes on after a mistake
 * to find the rest, and returns false only if memory ran out. */
#ifndef CVR_IO_INPUT_BOOK_H
#define CVR_IO_INPUT_BOOK_H

#include "io/input/names.h"

#define CVR_CREDIT_NAME "CREDIT"

enum { CVR_MAX_TENORS = 100, CVR_MAX_LINKED_DRIVERS = 2000 };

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
    cvr_names assets;
    cvr_names counterparties;
    const char *bank; /* its name, if there is one */
    bool bank_unread;
    size_t trade_count;
    cvr_loose_trade *trades;
    bool trades_incomplete;
} cvr_draft;

bool cvr_read_assets(cvr_draft *draft, cvr_table table);
bool cvr_read_parties(cvr_draft *draft, cvr_table counterparties, const cvr_node *bank);
bool cvr_read_correlations(cvr_draft *draft, cvr_table table);
bool cvr_read_trades(cvr_draft *draft, cvr_table table);
bool cvr_read_netting_sets(cvr_draft *draft, cvr_table table);

/* Of the book alone, without the settings. */
uint64_t cvr_book_digest(const cvr_case *book);

#endif
