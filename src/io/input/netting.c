#include "io/input/book.h"
#include "io/input/denomination.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The rows of the netting_sets table. */
typedef struct {
    cvr_names names;
    cvr_netting_set *terms;
} agreements;

static void read_margin(const cvr_row *row, cvr_netting_set *terms)
{
    terms->threshold = cvr_row_number(row, SET_THRESHOLD, 0);
    terms->margin_period = cvr_row_number(row, SET_MARGIN_PERIOD, 0);
    terms->two_way = cvr_row_switch(row, SET_TWO_WAY);
    terms->minimum_transfer = cvr_row_number(row, SET_MINIMUM_TRANSFER, 0);
    terms->independent_amount = cvr_row_number(row, SET_INDEPENDENT_AMOUNT, 0);
    terms->initial_margin = cvr_row_number(row, SET_INITIAL_MARGIN, 0);
    if (terms->initial_margin > 0 && terms->initial_margin < 0.5)
        cvr_report(row->reader, row->cells[SET_INITIAL_MARGIN],
                   "initial_margin is a confidence of at least 50%%, such as 99%%; an amount is an "
                   "independent_amount");
    double bank_threshold = cvr_row_number(row, SET_BANK_THRESHOLD, terms->threshold);
    terms->bank_threshold = terms->two_way ? bank_threshold : 0;
    if (!terms->two_way && row->cells[SET_BANK_THRESHOLD] && !row->cells[SET_TWO_WAY])
        cvr_warn(row->reader, row->cells[SET_BANK_THRESHOLD],
                 "bank_threshold has no effect without 'two_way: true'");
}

/* A default for a term of margin does not bring margin to a set that has none. */
static bool is_own(const cvr_row *row, size_t field)
{
    return row->cells[field] && !row->cells[field]->is_default;
}

static const char *read_agreement(cvr_row *row, void *item)
{
    cvr_netting_set *terms = item;
    terms->name = cvr_keep(row->reader, cvr_row_name(row, SET_NAME));
    read_margin(row, terms);
    terms->collateralised = row->cells[SET_THRESHOLD] || is_own(row, SET_MARGIN_PERIOD) ||
                            (terms->two_way && is_own(row, SET_TWO_WAY)) ||
                            (terms->minimum_transfer > 0 && is_own(row, SET_MINIMUM_TRANSFER)) ||
                            (terms->initial_margin > 0 && is_own(row, SET_INITIAL_MARGIN));
    if (!terms->collateralised)
        *terms = (cvr_netting_set){terms->name, .independent_amount = terms->independent_amount};
    if (terms->collateralised) {
        cvr_row_require(row, SET_THRESHOLD, "a collateral agreement");
        cvr_row_require(row, SET_MARGIN_PERIOD, "a collateral agreement");
    }
    return terms->name;
}

static int by_set_then_line(const void *left, const void *right)
{
    const cvr_loose_trade *first = *(const cvr_loose_trade *const *)left;
    const cvr_loose_trade *second = *(const cvr_loose_trade *const *)right;
    int order = strcasecmp(first->set, second->set);
    return order ? order : CVR_ORDER(first->node->line, second->node->line);
}

static int in_canonical_order(const void *left, const void *right)
{
    const cvr_loose_trade *first = left;
    const cvr_loose_trade *second = right;
    int order = CVR_ORDER(first->counterparty, second->counterparty);
    order = order ? order : strcasecmp(first->set, second->set);
    return order ? order : strcmp(first->trade.id, second->trade.id);
}

static void drop_unplaced_trades(cvr_draft *draft)
{
    size_t kept = 0;
    for (size_t i = 0; i < draft->trade_count; i++)
        if (draft->trades[i].set && draft->trades[i].counterparty != CVR_NOT_FOUND)
            draft->trades[kept++] = draft->trades[i];
    draft->trades_incomplete |= kept < draft->trade_count;
    draft->trade_count = kept;
}

static void check_one_owner_each(const cvr_draft *draft)
{
    const cvr_party *parties = draft->book->parties;
    size_t count = draft->book->set_count;
    const cvr_loose_trade **openers =
        CVR_NEW(&draft->reader->scratch, const cvr_loose_trade *, count);
    if (!openers || count == 0)
        return;
    for (size_t i = 0; i < count; i++)
        openers[i] = &draft->trades[draft->book->sets[i].first_trade];
    qsort((void *)openers, count, sizeof(const cvr_loose_trade *), by_set_then_line);
    const cvr_loose_trade *first = *openers;
    for (size_t i = 1; i < count; i++) {
        const cvr_loose_trade *trade = openers[i];
        if (strcasecmp(trade->set, first->set) != 0)
            first = trade;
        if (*trade->set && trade->counterparty != first->counterparty)
            cvr_hint_place(cvr_report(draft->reader, trade->set_node,
                                      "the netting set '%.100s' cannot serve two counterparties: "
                                      "%.100s here, and %.100s",
                                      trade->set, parties[trade->counterparty].name,
                                      parties[first->counterparty].name),
                           " on ", first->set_node);
    }
}

static bool starts_set(const cvr_loose_trade *trades, size_t index)
{
    return index == 0 || trades[index].counterparty != trades[index - 1].counterparty ||
           strcasecmp(trades[index].set, trades[index - 1].set) != 0;
}

static void check_amounts(cvr_reader *reader, const cvr_netting_set *set, const cvr_node *row)
{
    if (set->threshold + set->bank_threshold + set->minimum_transfer + set->independent_amount == 0)
        return;
    for (const cvr_node *cell = row->first; cell; cell = cell->next)
        if (cvr_is_one_of(cell->key, "currency"))
            cvr_check_label(reader, cell, 0);
        else if (!cell->spare && !cvr_is_one_of(cell->key, "name"))
            cvr_check_mark(reader, cell, 0);
}

static cvr_netting_set open_set(const cvr_draft *draft, agreements *agreed, size_t first_trade)
{
    const cvr_loose_trade *trade = &draft->trades[first_trade];
    size_t index = cvr_names_find(&agreed->names, trade->set);
    cvr_netting_set set = {0};
    if (index == CVR_NOT_FOUND) {
        set.name = cvr_keep(draft->reader, trade->set);
        if (cvr_is_placeholder(trade->set) || cvr_is_one_of(trade->set, "#na"))
            cvr_warn(draft->reader, trade->set_node,
                     "'%s' is read as the name of a netting set; leave it empty for none",
                     trade->set);
    } else {
        set = agreed->terms[index];
        check_amounts(draft->reader, &set, agreed->names.entries[index].cells);
        agreed->terms[index].trade_count = 1; /* marks it as used */
    }
    set.counterparty = trade->counterparty;
    set.first_trade = first_trade;
    set.trade_count = 0;
    return set;
}

static bool group_trades(const cvr_draft *draft, agreements *agreed)
{
    cvr_case *book = draft->book;
    cvr_arena *arena = &draft->reader->input->arena;
    qsort(draft->trades, draft->trade_count, sizeof *draft->trades, in_canonical_order);
    size_t set_count = 0;
    for (size_t i = 0; i < draft->trade_count; i++)
        set_count += starts_set(draft->trades, i);
    book->sets = CVR_NEW(arena, cvr_netting_set, set_count);
    book->trades = CVR_NEW(arena, cvr_trade, draft->trade_count);
    if (!book->sets || !book->trades)
        return false;
    for (size_t i = 0; i < draft->trade_count; i++) {
        if (starts_set(draft->trades, i))
            book->sets[book->set_count++] = open_set(draft, agreed, i);
        book->sets[book->set_count - 1].trade_count++;
        book->trades[book->trade_count++] = draft->trades[i].trade;
    }
    return !arena->failed;
}

/* A slip in the name of a set would leave its trades without their collateral. */
static void check_near_miss(const cvr_draft *draft, const agreements *agreed, const cvr_name *idle)
{
    cvr_guess guess = {.typed = idle->name};
    for (size_t i = 0; i < draft->book->set_count; i++) {
        const char *name = draft->book->sets[i].name;
        if (*name && cvr_names_find(&agreed->names, name) == CVR_NOT_FOUND)
            cvr_guess_try(&guess, name);
    }
    if (guess.nearest)
        cvr_report(draft->reader, idle->node,
                   "no trade is in the netting set '%.100s'; did you mean '%.100s'? If not, remove "
                   "this row, or list that set too",
                   idle->name, guess.nearest);
}

static void check_idle_agreements(const cvr_draft *draft, const agreements *agreed)
{
    enum { MOST_NAMED = 5, MOST_COMPARISONS = 1000000 };
    char named[512] = "";
    size_t count = 0;
    for (size_t i = 0; i < agreed->names.count; i++) {
        if (agreed->terms[i].trade_count > 0)
            continue;
        if (count * draft->book->set_count < MOST_COMPARISONS)
            check_near_miss(draft, agreed, &agreed->names.entries[i]);
        if (count++ < MOST_NAMED)
            cvr_append(named, sizeof named, "%s%.60s", *named ? ", " : "", agreed->terms[i].name);
    }
    if (count > MOST_NAMED)
        cvr_append(named, sizeof named, " and %zu more", count - MOST_NAMED);
    if (count > 0)
        cvr_note(draft->reader, "netting sets that no trade is in: %s", named);
}

bool cvr_read_netting_sets(cvr_draft *draft, cvr_table table)
{
    agreements agreed = {.names.noun = "netting set"};
    agreed.terms = cvr_read_named(draft->reader, table, read_agreement, sizeof(cvr_netting_set),
                                  &agreed.names);
    drop_unplaced_trades(draft);
    if (!agreed.terms || !group_trades(draft, &agreed))
        return false;
    check_one_owner_each(draft);
    if (!draft->trades_incomplete && !agreed.names.incomplete)
        check_idle_agreements(draft, &agreed);
    return true;
}
