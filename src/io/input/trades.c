#include "finance/catalogue.h"
#include "io/input/book.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* So that the fourth power of a loss does not underflow. */
static const double SMALLEST_QUANTITY = 1e-30;

static const char *payoff_word(size_t index)
{
    return cvr_payoff_kind(index) ? cvr_payoff_kind(index)->name : NULL;
}

static int by_asset(const void *left, const void *right)
{
    size_t left_asset = ((const cvr_holding *)left)->asset;
    size_t right_asset = ((const cvr_holding *)right)->asset;
    return (left_asset > right_asset) - (left_asset < right_asset);
}

/* Returns the number of holdings with any weight, which is 0 after a mistake. */
static size_t read_basket(const cvr_draft *draft, const cvr_node *basket, cvr_holding *holdings)
{
    static const cvr_field weight = {"weight", CVR_FRACTION, 0, -1e9, 1e9, NULL};
    cvr_reader *reader = draft->reader;
    size_t count = 0;
    bool sound = true;
    for (const cvr_node *node = basket->first; node; node = node->next, count++) {
        holdings[count].asset = cvr_names_resolve(reader, &draft->assets, node->key, node);
        holdings[count].weight = cvr_read_number(reader, &weight, node);
        sound &= holdings[count].asset != CVR_NOT_FOUND && !isnan(holdings[count].weight);
    }
    if (!sound)
        return 0;
    qsort(holdings, count, sizeof *holdings, by_asset);
    for (size_t i = 1; i < count; i++)
        if (holdings[i].asset == holdings[i - 1].asset)
            cvr_report(reader, basket, "the asset '%s' is repeated in the basket",
                       draft->book->assets[holdings[i].asset].name);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++)
        if (holdings[i].weight != 0)
            holdings[kept++] = holdings[i];
    if (kept == 0)
        cvr_report(reader, basket, "a basket needs an asset whose weight is not 0");
    return kept;
}

static void read_holdings(const cvr_draft *draft, const cvr_row *row, cvr_trade *trade)
{
    const cvr_node *node = row->cells[TRADE_ASSET];
    bool is_basket = node && node->kind == CVR_MAP;
    trade->holdings =
        CVR_NEW(&draft->reader->input->arena, cvr_holding, is_basket ? cvr_node_count(node) : 1);
    if (!trade->holdings)
        return;
    if (is_basket) {
        trade->holding_count = read_basket(draft, node, trade->holdings);
        return;
    }
    const char *name = cvr_row_name(row, TRADE_ASSET);
    trade->holdings[0] =
        (cvr_holding){cvr_names_resolve(draft->reader, &draft->assets, name, node), 1};
    trade->holding_count = trade->holdings[0].asset != CVR_NOT_FOUND;
}

static bool is_on_basket(const cvr_trade *trade)
{
    return trade->holding_count > 1 || (trade->holding_count && trade->holdings[0].weight != 1);
}

/* A sheet may fill the cells that do not apply with 0. */
static double read_term(cvr_row *row, size_t field, const cvr_payoff_info *payoff, bool applies)
{
    if (applies)
        cvr_row_require(row, field, payoff->name);
    double value = cvr_row_number(row, field, 0);
    if (!applies && fabs(value) > 0)
        cvr_report(row->reader, row->cells[field], "%s has no %s; leave it out", payoff->name,
                   row->schema->fields[field].key);
    return value;
}

static void read_terms(cvr_row *row, const cvr_payoff_info *payoff, cvr_trade *trade)
{
    trade->strike = read_term(row, TRADE_STRIKE, payoff, payoff->has_strike);
    if (trade->strike < 0 && payoff->has_strike && trade->holding_count && !is_on_basket(trade))
        cvr_report(row->reader, row->cells[TRADE_STRIKE],
                   "strike %.60s is out of range: only a basket's may be negative",
                   row->cells[TRADE_STRIKE]->text);

    double fixings = read_term(row, TRADE_FIXINGS, payoff, payoff->has_fixings);
    if (payoff->has_fixings && fixings == 0)
        cvr_report(row->reader, row->cells[TRADE_FIXINGS],
                   "fixings 0 is out of range: it must be at least 1");
    trade->fixings = isnan(fixings) ? 0 : (size_t)fixings;

    if (is_on_basket(trade) && !payoff->allows_basket)
        cvr_report(row->reader, row->cells[TRADE_ASSET], "%s cannot be on a basket", payoff->name);
}

static double read_quantity(const cvr_row *row)
{
    double quantity = cvr_row_number(row, TRADE_QUANTITY, NAN);
    if (quantity != 0 && fabs(quantity) < SMALLEST_QUANTITY)
        cvr_report(row->reader, row->cells[TRADE_QUANTITY],
                   "quantity %g is out of range: its size must be 0 or at least %g", quantity,
                   SMALLEST_QUANTITY);
    size_t side = cvr_row_word(row, TRADE_SIDE, cvr_side_word, CVR_NOT_FOUND);
    if (side == CVR_NOT_FOUND)
        return quantity;
    if (quantity < 0)
        cvr_report(row->reader, row->cells[TRADE_QUANTITY],
                   "a negative quantity with a side is ambiguous; remove the sign, or the side");
    return side % 2 == 1 && quantity != 0 ? -quantity : quantity;
}

static void read_trade(const cvr_draft *draft, const cvr_schema *schema, const cvr_node *node,
                       cvr_loose_trade *loose)
{
    cvr_row row;
    cvr_row_open(&row, draft->reader, schema, node);
    cvr_trade *trade = &loose->trade;
    trade->id = cvr_keep(draft->reader, cvr_row_name(&row, TRADE_ID));
    loose->node = node;
    loose->counterparty =
        cvr_names_resolve(draft->reader, &draft->counterparties,
                          cvr_row_name(&row, TRADE_COUNTERPARTY), row.cells[TRADE_COUNTERPARTY]);
    loose->set = cvr_row_has(&row, TRADE_NETTING_SET) ? cvr_row_name(&row, TRADE_NETTING_SET) : "";
    loose->set_node = row.cells[TRADE_NETTING_SET];

    trade->payoff = cvr_row_word(&row, TRADE_TYPE, payoff_word, CVR_NOT_FOUND);
    read_holdings(draft, &row, trade);
    if (trade->payoff != CVR_NOT_FOUND)
        read_terms(&row, cvr_payoff_kind(trade->payoff), trade);
    trade->maturity = cvr_row_number(&row, TRADE_MATURITY, NAN);
    trade->quantity = read_quantity(&row);
}

static void check_closed_form(const cvr_draft *draft, const cvr_loose_trade *loose)
{
    const cvr_trade *trade = &loose->trade;
    if (draft->book->sampling.exposure == CVR_EXPOSURE_CLOSED_FORM && trade->maturity > 0 &&
        trade->holding_count > 0 && trade->payoff != CVR_NOT_FOUND &&
        !cvr_trade_has_closed_form(trade, draft->book->assets))
        cvr_report(draft->reader, loose->node,
                   "the trade '%s' has no closed form, so method.exposure cannot be closed_form; "
                   "use auto or simulated",
                   trade->id);
}

static int by_id_then_line(const void *left, const void *right)
{
    const cvr_loose_trade *first = left;
    const cvr_loose_trade *second = right;
    int order = strcmp(first->trade.id, second->trade.id);
    return order ? order
                 : (first->node->line > second->node->line) -
                       (first->node->line < second->node->line);
}

static void check_ids(const cvr_draft *draft)
{
    cvr_loose_trade *trades = draft->trades;
    qsort(trades, draft->trade_count, sizeof *trades, by_id_then_line);
    for (size_t i = 1, first = 0; i < draft->trade_count; i++) {
        const char *id = trades[i].trade.id;
        if (strcmp(id, trades[first].trade.id) != 0)
            first = i;
        else
            cvr_hint_place(cvr_report(draft->reader, trades[i].node, "the id '%s' is repeated", id),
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
        cvr_loose_trade loose = {0};
        read_trade(draft, table.schema, node, &loose);
        if (loose.trade.id) {
            check_closed_form(draft, &loose);
            draft->trades[draft->trade_count++] = loose;
        }
    }
    draft->trades_incomplete = table.unread || draft->reader->mistake_count > mistakes_before;
    check_ids(draft);
    return true;
}
