#include "finance/catalogue.h"
#include "io/input/denomination.h"
#include "io/input/trade_types.h"
#include "io/input/wording.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const cvr_trade_type CDS = {"cds", CVR_KEY(REFERENCE) | CVR_KEY(NOTIONAL) | CVR_KEY(COUPON),
                                   .allows = CVR_KEY(SIDE) | CVR_KEY(CURRENCY)};

static cvr_trade_type type_of(size_t index)
{
    return index < CVR_TYPES_WITH_LEGS ? cvr_type_with_legs(index)
                                       : cvr_type_on_assets(index - CVR_TYPES_WITH_LEGS);
}

static const char *trade_word(size_t index)
{
    return type_of(index).name;
}

static const char *hedge_word(size_t index)
{
    return index == 0 ? CDS.name : trade_word(index - 1);
}

/* A trade with a rate for each leg must not lose one that is given for neither. */
static void check_legs_named(const cvr_row *row, const cvr_trade_type *type)
{
    static const size_t unplaced[] = {TRADE_FIXED_RATE, TRADE_FLOAT_SPREAD, TRADE_INDEX};
    for (size_t i = 0; i < CVR_COUNT(unplaced) && type->allows & CVR_KEY(PAY_RATE); i++) {
        const cvr_node *cell = row->cells[unplaced[i]];
        if (cell && cell->origin->heading && strcmp(cell->text, "0") != 0)
            cvr_report(row->reader, cell,
                       "the column '%.60s' does not say which leg of a %s it is for; head it as in "
                       "pay_spread",
                       cell->origin->heading->text, type->name);
    }
}

static void check_keys(cvr_row *row, const cvr_trade_type *type)
{
    check_legs_named(row, type);
    for (size_t field = TRADE_TYPE + 1; field < row->schema->count; field++) {
        if (type->needs >> field & 1)
            cvr_row_require(row, field, type->name);
        else if (row->cells[field] && field != TRADE_MATURITY && !(type->allows >> field & 1))
            cvr_row_forbid(row, field, type->name);
    }
}

static void read_terms(cvr_draft *draft, cvr_row *row, size_t index, cvr_trade *trade)
{
    trade->maturity = cvr_row_number(row, TRADE_MATURITY, NAN);
    if (index == CVR_NOT_FOUND)
        return;
    const cvr_trade_type type = type_of(index);
    trade->type = type.name;
    trade->product = type.product;
    trade->payoff = type.product == CVR_ON_ASSETS ? index - CVR_TYPES_WITH_LEGS : 0;
    check_keys(row, &type);
    type.read(draft, row, trade);
}

static bool lacks_closed_form(const cvr_draft *draft, const cvr_trade *trade)
{
    return trade->maturity > 0 && trade->holding_count > 0 &&
           draft->book->assets[trade->holdings->asset].currency != CVR_NOT_FOUND &&
           !cvr_trade_has_closed_form(trade, draft->book);
}

static cvr_loose_trade read_trade(cvr_draft *draft, cvr_table table, const cvr_node *node)
{
    cvr_row row;
    cvr_table_row(&row, draft->reader, table, node);
    cvr_settle_wording(&row, trade_word);
    cvr_loose_trade loose = {.node = node, .set_node = row.cells[TRADE_NETTING_SET]};
    cvr_trade *trade = &loose.trade;
    trade->id = cvr_keep(draft->reader, cvr_row_name(&row, TRADE_ID));
    loose.counterparty =
        cvr_names_resolve(draft->reader, &draft->counterparties,
                          cvr_row_name(&row, TRADE_COUNTERPARTY), row.cells[TRADE_COUNTERPARTY]);
    loose.set = cvr_row_has(&row, TRADE_NETTING_SET) ? cvr_row_name(&row, TRADE_NETTING_SET) : "";
    read_terms(draft, &row, cvr_row_word(&row, TRADE_TYPE, trade_word, CVR_NOT_FOUND), trade);
    if (draft->book->sampling.exposure == CVR_EXPOSURE_CLOSED_FORM && trade->id &&
        lacks_closed_form(draft, trade))
        cvr_report(draft->reader, node,
                   "the trade '%s' has no closed form, so method.exposure cannot be closed_form; "
                   "use auto or simulated",
                   trade->id);
    return loose;
}

static int by_id_then_line(const void *left, const void *right)
{
    const cvr_loose_trade *first = left;
    const cvr_loose_trade *second = right;
    int order = strcmp(first->trade.id, second->trade.id);
    return order ? order : CVR_ORDER(first->node->line, second->node->line);
}

static void sort_and_check_ids(cvr_reader *reader, cvr_loose_trade *trades, size_t count)
{
    qsort(trades, count, sizeof *trades, by_id_then_line);
    for (size_t i = 1, first = 0; i < count; i++) {
        const char *id = trades[i].trade.id;
        if (strcmp(id, trades[first].trade.id) != 0)
            first = i;
        else
            cvr_hint_place(cvr_report(reader, trades[i].node, "the id '%s' is repeated", id),
                           "; it is also on ", trades[first].node);
    }
}

bool cvr_read_trades(cvr_draft *draft, cvr_table table)
{
    size_t mistakes_before = draft->reader->mistake_count;
    draft->trades = CVR_NEW(&draft->reader->scratch, cvr_loose_trade, table.count);
    if (!draft->trades)
        return false;
    for (const cvr_node *node = table.first; node; node = node->next) {
        cvr_loose_trade loose = read_trade(draft, table, node);
        if (loose.trade.id)
            draft->trades[draft->trade_count++] = loose;
    }
    draft->trades_incomplete = table.unread || draft->reader->mistake_count > mistakes_before;
    cvr_check_blank_sides(draft->reader, table);
    sort_and_check_ids(draft->reader, draft->trades, draft->trade_count);
    return true;
}

/* Until the hedges are sorted, a CDS is kept as a trade with its reference for a counterparty, its
 * notional for a quantity and its coupon for a strike. */
static void read_cds(const cvr_draft *draft, cvr_row *row, cvr_loose_trade *cds)
{
    check_keys(row, &CDS);
    const char *name = cvr_row_name(row, TRADE_REFERENCE);
    cds->counterparty = name && draft->bank && strcasecmp(name, draft->bank) == 0
                            ? draft->book->counterparty_count
                            : cvr_names_resolve(row->reader, &draft->counterparties, name,
                                                row->cells[TRADE_REFERENCE]);
    cds->trade.type = CDS.name;
    cds->trade.quantity = cvr_row_signed(row, TRADE_NOTIONAL);
    cds->trade.strike = cvr_row_number(row, TRADE_COUPON, NAN);
    cds->trade.maturity = cvr_row_number(row, TRADE_MATURITY, NAN);
    size_t currency = cvr_row_currency(row, TRADE_CURRENCY, 0);
    cvr_check_mark(row->reader, row->cells[TRADE_NOTIONAL], 0);
    if (currency != 0 && currency != CVR_NOT_FOUND)
        cvr_report(row->reader, row->cells[TRADE_CURRENCY], "a cds must be in the base currency");
}

static cvr_loose_trade read_hedge(cvr_draft *draft, cvr_table table, const cvr_node *node,
                                  size_t position)
{
    cvr_row row;
    cvr_table_row(&row, draft->reader, table, node);
    cvr_settle_wording(&row, hedge_word);
    cvr_row_forbid(&row, TRADE_COUNTERPARTY, table.schema->what);
    cvr_row_forbid(&row, TRADE_NETTING_SET, table.schema->what);
    char unnamed[32] = "";
    cvr_append(unnamed, sizeof unnamed, "hedge %zu", position + 1);
    const char *id = cvr_row_name(&row, TRADE_ID);
    cvr_loose_trade hedge = {.trade.id = cvr_keep(draft->reader, id ? id : unnamed), .node = node};
    size_t type = cvr_row_word(&row, TRADE_TYPE, hedge_word, CVR_NOT_FOUND);
    if (type == 0)
        read_cds(draft, &row, &hedge);
    else
        read_terms(draft, &row, type == CVR_NOT_FOUND ? type : type - 1, &hedge.trade);
    if (lacks_closed_form(draft, &hedge.trade))
        cvr_report(draft->reader, node, "a hedge needs a closed form, and this %s has none",
                   hedge.trade.type);
    return hedge;
}

bool cvr_read_hedges(cvr_draft *draft, cvr_table table)
{
    cvr_case *book = draft->book;
    cvr_arena *arena = &draft->reader->input->arena;
    cvr_loose_trade *hedges = CVR_NEW(&draft->reader->scratch, cvr_loose_trade, table.count);
    book->hedges = CVR_NEW(arena, cvr_trade, table.count);
    book->cds = CVR_NEW(arena, cvr_cds, table.count);
    size_t count = 0;
    for (const cvr_node *node = table.first; hedges && node; node = node->next, count++)
        hedges[count] = read_hedge(draft, table, node, count);
    if (!hedges || arena->failed)
        return false;
    cvr_check_blank_sides(draft->reader, table);
    sort_and_check_ids(draft->reader, hedges, count);
    for (size_t i = 0; i < count; i++) {
        const cvr_trade *trade = &hedges[i].trade;
        if (trade->type == CDS.name)
            book->cds[book->cds_count++] = (cvr_cds){
                trade->id, hedges[i].counterparty, trade->quantity, trade->strike, trade->maturity};
        else
            book->hedges[book->hedge_count++] = *trade;
    }
    return true;
}
