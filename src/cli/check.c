#include "cli/check.h"

#include "cli/check_trades.h"
#include "finance/catalogue.h"
#include "io/input/date.h"
#include "io/input/number.h"

#include <stdio.h>

static void print_count(const char *before, size_t count, const char *one, const char *many)
{
    printf("%s%zu %s", before, count, count == 1 ? one : many);
}

static void print_counts(const char *path, const cvr_case *book)
{
    size_t fx_rates = book->currency_count - (book->currency_count > 0);
    printf("%s: ", path);
    if (book->currency_count > 0)
        print_count("", book->currency_count, "currency, ", "currencies, ");
    print_count("", book->asset_count - fx_rates, "asset", "assets");
    print_count(", ", book->counterparty_count, "counterparty", "counterparties");
    print_count(", ", book->set_count, "netting set", "netting sets");
    print_count(", ", book->trade_count, "trade", "trades");
    if (book->hedge_count + book->cds_count > 0)
        print_count(", ", book->hedge_count + book->cds_count, "hedge", "hedges");
    print_count(", ", book->correlation_count, "correlation", "correlations");
    printf("\n");
}

/* `joint` stands between a value and its tenor. */
static void print_terms(const cvr_view *view, cvr_term_structure terms, bool in_bp,
                        const char *joint)
{
    for (size_t i = 0; i < terms.count && i < view->most_in_a_row; i++) {
        printf("%s %g%s", i ? "," : "", (in_bp ? 1e4 : 100) * terms.values[i], in_bp ? "bp" : "%");
        if (terms.count > 1)
            printf(" %s %s", joint, cvr_time_text(terms.times[i]).text);
    }
    if (terms.count > view->most_in_a_row)
        printf(", %zu more tenors", terms.count - view->most_in_a_row);
}

static void print_curves(const cvr_view *view)
{
    const cvr_case *book = view->book;
    for (size_t i = 0; cvr_shows_row(view, i, book->currency_count); i++) {
        const cvr_currency *currency = &book->currencies[i];
        cvr_print_name(2, currency->name, 12);
        printf("zero rate");
        print_terms(view, currency->curve, false, "at");
        printf(", mean reversion %g, rate vol", currency->mean_reversion);
        print_terms(view, currency->rate_vol, true, "to");
        printf("\n");
    }
    for (size_t i = 0; cvr_shows_row(view, i, book->index_count); i++) {
        const cvr_index *index = &book->indices[i];
        cvr_print_name(2, index->name, 12);
        printf("index in %s, zero rate", book->currencies[index->currency].name);
        print_terms(view, index->curve, false, "at");
        printf("\n");
    }
}

static void print_asset(const cvr_view *view, const cvr_asset *asset)
{
    cvr_print_name(2, asset->name, 12);
    printf("spot %.10g", asset->spot);
    if (view->book->currency_count > 1)
        printf(" %s", view->book->currencies[asset->currency].name);
    if (asset->foreign > 0) {
        printf(", vol");
        print_terms(view, asset->fx_vol, false, "to");
    } else {
        printf(", vol %g%%", 100 * asset->vol);
    }
    if (asset->drifts_as_priced)
        printf(", drift as in pricing");
    else
        printf(", drift %g%%", 100 * asset->drift);
    const cvr_model_info *model = cvr_model_kind(asset->model);
    if (asset->foreign == 0)
        printf(", dividend %g%%, %s", 100 * asset->dividend, model->name);
    for (size_t i = 0; i < CVR_MAX_PARAMETERS && model->parameters[i].key; i++)
        printf("%s %s %g", i ? "," : " with", model->parameters[i].key, asset->parameters[i]);
    printf("\n");
}

static void print_market(const cvr_view *view, const char *currency)
{
    const cvr_case *book = view->book;
    printf("\nMarket");
    if (currency)
        printf(", valued in %s", currency);
    if (book->currency_count == 0)
        printf(", at a rate of %g%%", 100 * book->rate);
    printf("\n");
    print_curves(view);
    for (size_t i = 0; cvr_shows_row(view, i, book->asset_count); i++)
        print_asset(view, &book->assets[i]);
    if (book->correlation_count > 0)
        printf("\nCorrelations\n");
    for (size_t i = 0; cvr_shows_row(view, i, book->correlation_count); i++) {
        const cvr_correlation *pair = &book->correlations[i];
        cvr_print_name(2, cvr_driver_name(book, pair->first), 12);
        cvr_print_name(0, cvr_driver_name(book, pair->second), 12);
        printf("%g\n", pair->value);
    }
}

static void print_party(const cvr_view *view, const cvr_party *party)
{
    cvr_print_name(2, party->name, 12);
    printf("spread");
    print_terms(view, (cvr_term_structure){party->tenor_count, party->tenors, party->spreads}, true,
                "at");
    printf(", recovery %g%%, spread vol %g%%", 100 * (1 - party->lgd), 100 * party->spread_vol);
    if (party->hazard_vol > 0)
        printf(", hazard vol %g%%", 100 * party->hazard_vol);
    if (party->loading != 0)
        printf(", loading %g", party->loading);
    printf("\n");
}

static void print_parties(const cvr_view *view)
{
    const cvr_case *book = view->book;
    printf("\nCounterparties\n");
    for (size_t i = 0; cvr_shows_row(view, i, book->counterparty_count); i++)
        print_party(view, &book->parties[i]);
    if (book->party_count > book->counterparty_count) {
        printf("\nBank\n");
        print_party(view, &book->parties[book->counterparty_count]);
    }
}

/* A line that names the first few of something, and then gives their number. */
typedef struct {
    const char *title;
    size_t most;
    size_t count;
} roll;

static void roll_add(roll *names, const char *name)
{
    if (names->count == 0)
        printf("\n%s: %s", names->title, name);
    else if (names->count < names->most)
        printf(", %s", name);
    names->count++;
}

static void roll_end(const roll *names)
{
    if (names->count > names->most)
        printf(" and %zu more", names->count - names->most);
    if (names->count > 0)
        printf("\n");
}

static void print_short_trades(const cvr_view *view, const char *title, bool expired)
{
    const cvr_case *book = view->book;
    roll names = {.title = title, .most = view->most_rows};
    for (size_t i = 0; i < book->trade_count; i++) {
        double maturity = book->trades[i].maturity;
        if (maturity <= book->horizon && (maturity <= 0) == expired)
            roll_add(&names, book->trades[i].id);
    }
    roll_end(&names);
}

static void print_idle_counterparties(const cvr_view *view)
{
    const cvr_case *book = view->book;
    roll names = {.title = "Counterparties with no trades", .most = view->most_rows};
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

cvarisk_status cvr_print_input(const cvr_input *input, const cvr_arguments *arguments,
                               cvr_arena *arena, cvr_error *error)
{
    enum { MOST_ROWS = 12, MOST_IN_A_ROW = 6 };
    bool all = arguments->all || arguments->periods;
    cvr_date today = cvr_date_parse(input->as_of ? input->as_of : "", CVR_ORDER_UNKNOWN);
    const cvr_view view = {
        &input->book,       all ? SIZE_MAX : MOST_ROWS,  all ? SIZE_MAX : MOST_IN_A_ROW,
        arguments->periods, today.status == CVR_DATE_OK, today.day};
    const double *values = cvr_values_in_view(&view, arena, error);
    if (!values)
        return cvr_out_of_memory(error);
    print_counts(input->sources[0].name, view.book);
    print_market(&view, input->currency);
    print_parties(&view);
    cvr_print_trades(&view, values);
    print_short_trades(&view, "Trades that have expired", true);
    print_short_trades(&view, "Trades that end before the horizon, and count today only", false);
    print_idle_counterparties(&view);

    printf("\nSettings\n");
    for (size_t i = 0; i < input->setting_count; i++)
        printf("  %-27s %s\n", input->settings[i].key, input->settings[i].value);
    if (input->note_count > 0)
        printf("\nNotes\n");
    for (size_t i = 0; i < input->note_count; i++)
        printf("  %s\n", input->notes[i]);
    return CVARISK_OK;
}
