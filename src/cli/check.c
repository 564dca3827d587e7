#include "cli/check.h"

#include "finance/catalogue.h"
#include "io/input.h"
#include "io/input/number.h"

#include <stdio.h>

/* Of each table, so that a huge book fits on a screen or two. */
enum { MOST_ROWS = 12, MOST_IN_A_ROW = 6 };

static void print_count(size_t count, const char *one, const char *many, const char *after)
{
    printf("%zu %s%s", count, count == 1 ? one : many, after);
}

static void print_counts(const char *path, const cvr_case *book)
{
    printf("%s: ", path);
    print_count(book->asset_count, "asset", "assets", ", ");
    print_count(book->counterparty_count, "counterparty", "counterparties", ", ");
    print_count(book->set_count, "netting set", "netting sets", ", ");
    print_count(book->trade_count, "trade", "trades", ", ");
    print_count(book->correlation_count, "correlation", "correlations", "\n");
}

/* Whether the row is to be shown. The first that is not says how many are left. */
static bool shows_row(size_t row, size_t count)
{
    if (row == MOST_ROWS)
        printf("  and %zu more\n", count - row);
    return row < count && row < MOST_ROWS;
}

static void print_asset(const cvr_asset *asset)
{
    printf("  %-12s spot %.10g, vol %g%%, drift %g%%, dividend %g%%", asset->name, asset->spot,
           100 * asset->vol, 100 * asset->drift, 100 * asset->dividend);
    const cvr_model_info *model = cvr_model_kind(asset->model);
    printf(", %s", model->name);
    for (size_t i = 0; i < CVR_MAX_PARAMETERS && model->parameters[i].key; i++)
        printf("%s %s %g", i ? "," : " with", model->parameters[i].key, asset->parameters[i]);
    printf("\n");
}

static void print_market(const cvr_case *book)
{
    printf("\nMarket, at a rate of %g%%\n", 100 * book->rate);
    for (size_t i = 0; shows_row(i, book->asset_count); i++)
        print_asset(&book->assets[i]);
    if (book->correlation_count > 0)
        printf("\nCorrelations\n");
    for (size_t i = 0; shows_row(i, book->correlation_count); i++) {
        const cvr_correlation *pair = &book->correlations[i];
        printf("  %-12s %-12s %g\n", cvr_driver_name(book, pair->first),
               cvr_driver_name(book, pair->second), pair->value);
    }
}

static void print_party(const cvr_party *party)
{
    printf("  %-12s spread", party->name);
    for (size_t i = 0; i < party->tenor_count && i < MOST_IN_A_ROW; i++) {
        printf(" %gbp", 1e4 * party->spreads[i]);
        if (party->tenor_count > 1)
            printf(" at %s", cvr_time_text(party->tenors[i]).text);
        printf(",");
    }
    if (party->tenor_count > MOST_IN_A_ROW)
        printf(" %zu more tenors,", party->tenor_count - MOST_IN_A_ROW);
    printf(" recovery %g%%, spread vol %g%%", 100 * (1 - party->lgd), 100 * party->spread_vol);
    if (party->loading != 0)
        printf(", loading %g", party->loading);
    printf("\n");
}

static void print_parties(const cvr_case *book)
{
    printf("\nCounterparties\n");
    for (size_t i = 0; shows_row(i, book->counterparty_count); i++)
        print_party(&book->parties[i]);
    if (book->party_count > book->counterparty_count) {
        printf("\nBank\n");
        print_party(&book->parties[book->counterparty_count]);
    }
}

static void print_trade(const cvr_case *book, const cvr_trade *trade)
{
    const cvr_payoff_info *payoff = cvr_payoff_kind(trade->payoff);
    printf("    %-10s %+.10g %s on ", trade->id, trade->quantity, payoff->name);
    for (size_t i = 0; i < trade->holding_count && i < MOST_IN_A_ROW; i++) {
        const cvr_holding *holding = &trade->holdings[i];
        if (trade->holding_count > 1 || holding->weight != 1)
            printf(i ? " %+g " : "%g ", holding->weight);
        printf("%s", book->assets[holding->asset].name);
    }
    if (trade->holding_count > MOST_IN_A_ROW)
        printf(" and %zu more", trade->holding_count - MOST_IN_A_ROW);
    if (payoff->has_strike)
        printf(", strike %.10g", trade->strike);
    if (payoff->has_fixings)
        printf(", %zu fixings", trade->fixings);
    printf(", maturity %s\n", cvr_time_text(trade->maturity).text);
}

static void print_set(const cvr_case *book, const cvr_netting_set *set)
{
    printf("  %s", book->parties[set->counterparty].name);
    if (*set->name)
        printf(", netting set %s", set->name);
    if (set->collateralised)
        printf(", collateral above %.10g after %s", set->threshold,
               cvr_time_text(set->margin_period).text);
    printf("\n");
}

static void print_trades(const cvr_case *book)
{
    if (book->trade_count > 0)
        printf("\nTrades\n");
    const cvr_netting_set *next_set = book->sets;
    for (size_t i = 0; shows_row(i, book->trade_count); i++) {
        if (next_set < book->sets + book->set_count && next_set->first_trade == i)
            print_set(book, next_set++);
        print_trade(book, &book->trades[i]);
    }
}

/* A line that names the first few of something, and then gives their number. */
typedef struct {
    const char *title;
    size_t count;
} roll;

static void roll_add(roll *names, const char *name)
{
    if (names->count == 0)
        printf("\n%s: %s", names->title, name);
    else if (names->count < MOST_ROWS)
        printf(", %s", name);
    names->count++;
}

static void roll_end(const roll *names)
{
    if (names->count > MOST_ROWS)
        printf(" and %zu more", names->count - MOST_ROWS);
    if (names->count > 0)
        printf("\n");
}

static void print_short_trades(const cvr_case *book, const char *title, bool expired)
{
    roll names = {.title = title};
    for (size_t i = 0; i < book->trade_count; i++) {
        double maturity = book->trades[i].maturity;
        if (maturity <= book->horizon && (maturity <= 0) == expired)
            roll_add(&names, book->trades[i].id);
    }
    roll_end(&names);
}

static void print_idle_counterparties(const cvr_case *book)
{
    roll names = {.title = "Counterparties with no trades"};
    size_t set = 0;
    for (size_t i = 0; i < book->counterparty_count; i++) {
        size_t first_set = set;
        while (set < book->set_count && book->sets[set].counterparty == i)
            set++;
        if (set == first_set)
            roll_add(&names, book->parties[i].name);
    }
    roll_end(&names);
}

void cvr_print_input(const char *path, const cvr_input *input, bool all)
{
    (void)all;
    const cvr_case *book = &input->book;
    print_counts(path, book);
    print_market(book);
    print_parties(book);
    print_trades(book);
    print_short_trades(book, "Trades that have expired", true);
    print_short_trades(book, "Trades that end before the horizon, and count today only", false);
    print_idle_counterparties(book);

    printf("\nSettings\n");
    for (size_t i = 0; i < input->setting_count; i++)
        printf("  %-27s %s\n", input->settings[i].key, input->settings[i].value);
    if (input->note_count > 0)
        printf("\nNotes\n");
    for (size_t i = 0; i < input->note_count; i++)
        printf("  %s\n", input->notes[i]);
}
