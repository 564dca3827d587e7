#include "io/input.h"

#include "io/input/book.h"
#include "io/input/denomination.h"
#include "io/input/document.h"
#include "io/input/override.h"
#include "io/input/settings.h"
#include "io/input/source.h"

#include <locale.h>
#include <math.h>
#ifdef __GLIBC__
#include <malloc.h>
#endif

/* A problem that is not a case has only the first two. */
enum { RISK, METHOD, AS_OF, MARKET, BANK, COUNTERPARTIES, NETTING_SETS, TRADES, HEDGES, DEFAULTS };
static const cvr_field case_fields[] = {
    [RISK] = {.key = "risk", .flags = CVR_REQUIRED},
    [METHOD] = {.key = "method"},
    [AS_OF] = {.key = "as_of", .synonyms = "date today valuationdate"},
    [MARKET] = {.key = "market", .flags = CVR_REQUIRED},
    [BANK] = {.key = "bank"},
    [COUNTERPARTIES] = {.key = "counterparties", .flags = CVR_REQUIRED, .synonyms = "parties"},
    [NETTING_SETS] = {.key = "netting_sets"},
    [TRADES] = {.key = "trades", .flags = CVR_REQUIRED},
    [HEDGES] = {.key = "hedges"},
    [DEFAULTS] = {.key = "defaults"},
};

static const cvr_field market_fields[] = {
    [MARKET_CURRENCY] = {.key = "currency", .synonyms = "base basecurrency"},
    [MARKET_RATE] = {"rate", CVR_FRACTION, 0, -0.25, 1, "interestrate", 0.2},
    [MARKET_CURRENCIES] = {.key = "currencies"},
    [MARKET_INDICES] = {.key = "indices", .synonyms = "indexes"},
    [MARKET_HOLIDAYS] = {.key = "holidays"},
    [MARKET_ASSETS] = {.key = "assets"},
    [MARKET_CORRELATIONS] = {.key = "correlations"},
    [MARKET_REPAIR_CORRELATIONS] = {.key = "repair_correlations"},
};

static const char *section_of(const char *key)
{
    for (size_t i = 0; i < CVR_COUNT(market_fields); i++)
        if (cvr_folds_alike(key, market_fields[i].key))
            return "market";
    return cvr_section_of_setting(key);
}

static cvr_table open_with_rows(const cvr_row *section, size_t field)
{
    cvr_table table = cvr_table_open(section, field);
    if (!table.unread && table.count == 0 && section->cells[field])
        cvr_report(section->reader, section->cells[field], "%s needs at least one row",
                   section->schema->fields[field].key);
    table.unread = table.count == 0;
    return table;
}

/* Legs are valued on curves, so a flat rate then becomes one. */
static void settle_base_currency(cvr_draft *draft)
{
    cvr_case *book = draft->book;
    draft->reader->input->currency = cvr_settle_marks(draft->reader);
    if (book->currency_count == 0 && (draft->has_legs || book->index_count > 0))
        book->currency_count = 1;
    if (!book->currencies->name)
        book->currencies->name = "RATE";
}

static void finish_book(cvr_draft *draft, const cvr_node *market)
{
    cvr_case *book = draft->book;
    double last_payment = 0;
    for (size_t i = 0; i < book->trade_count; i++)
        last_payment = fmax(last_payment, book->trades[i].maturity);
    cvr_choose_profile_times(&book->breakdown, last_payment);
    cvr_check_reach(draft->reader, market);
    draft->reader->input->book_digest = cvr_book_digest(book);
}

static void read_book(const cvr_row *top)
{
    static const cvr_schema schema = {"market", market_fields, CVR_COUNT(market_fields), false,
                                      cvr_section_of_setting};
    cvr_reader *reader = top->reader;
    cvr_draft draft = {.reader = reader,
                       .book = &reader->input->book,
                       .bank_unread = cvr_row_is_mistaken(top, BANK)};
    cvr_row market;
    cvr_row_open(&market, reader, &schema, top->cells[MARKET]);
    draft.repairs_correlations = cvr_row_switch(&market, MARKET_REPAIR_CORRELATIONS);
    cvr_read_defaults(reader, top->cells[DEFAULTS]);

    bool had_memory =
        cvr_read_currencies(&draft, &market) &&
        cvr_read_holidays(&draft, cvr_table_open(&market, MARKET_HOLIDAYS)) &&
        cvr_read_indices(&draft, cvr_table_open_up_to(&market, MARKET_INDICES, CVR_MAX_INDICES)) &&
        cvr_read_assets(&draft, cvr_table_open(&market, MARKET_ASSETS)) &&
        cvr_read_parties(&draft, open_with_rows(top, COUNTERPARTIES), top->cells[BANK]) &&
        cvr_read_trades(&draft, cvr_table_open(top, TRADES)) &&
        cvr_read_hedges(&draft, cvr_table_open(top, HEDGES)) &&
        cvr_read_netting_sets(&draft, cvr_table_open(top, NETTING_SETS));
    if (!had_memory)
        return;
    settle_base_currency(&draft);
    had_memory = cvr_read_correlations(&draft, cvr_table_open(&market, MARKET_CORRELATIONS));
    if (had_memory && reader->mistake_count == 0 && !reader->input->arena.failed &&
        !reader->scratch.failed)
        finish_book(&draft, market.node);
}

static void note_expired_trades(cvr_reader *reader)
{
    const cvr_case *book = &reader->input->book;
    size_t count = 0;
    for (size_t i = 0; i < book->trade_count; i++)
        count += book->trades[i].maturity <= 0;
    if (count > 0)
        cvr_note(reader, "trades that have expired, and count for nothing: %zu of %zu", count,
                 book->trade_count);
}

static void read_case(cvr_reader *reader, const cvr_node *root)
{
    static const cvr_schema schema = {"the case file", case_fields, CVR_COUNT(case_fields), false,
                                      section_of};
    cvr_row top;
    cvr_row_open(&top, reader, &schema, root);
    reader->has_as_of = cvr_row_has(&top, AS_OF);
    reader->as_of = top.cells[AS_OF] ? cvr_read_date(reader, "as_of", top.cells[AS_OF]) : NAN;
    if (!isnan(reader->as_of))
        reader->input->as_of = cvr_keep(reader, cvr_date_text((long)reader->as_of).text);

    cvr_read_settings(reader, top.cells[RISK], top.cells[METHOD], true);
    if (reader->input->book.adjustment != CVR_ADJUSTMENT_CVA && !cvr_row_has(&top, BANK)) {
        const cvr_node *adjustment = cvr_node_find(top.cells[RISK], "adjustment");
        cvr_report(reader, adjustment,
                   "adjustment %s needs the bank's own credit, as in 'bank: {name: US, spread: "
                   "80bp, recovery: 40%%, spread_vol: 50%%}'",
                   adjustment->text);
    }
    read_book(&top);
    note_expired_trades(reader);
}

static void read_request(cvr_reader *reader, const cvr_node *root)
{
    static const cvr_field fields[] = {[RISK] = {.key = "risk"}, [METHOD] = {.key = "method"}};
    static const cvr_schema schema = {"the settings", fields, CVR_COUNT(fields), false,
                                      cvr_section_of_setting};
    cvr_row top;
    cvr_row_open(&top, reader, &schema, root);
    cvr_read_settings(reader, top.cells[RISK], top.cells[METHOD], false);
}

static cvr_node *load_case_file(cvr_reader *reader, const char *path)
{
    cvr_file file = cvr_source_load(reader, path, NULL);
    cvr_node *root = file.text ? cvr_document_parse(reader, file.text, file.origin) : NULL;
    if (!root || root->kind == CVR_MAP)
        return root;
    cvr_report(reader, root,
               "%s; a case is YAML with the keys market, counterparties, trades and risk",
               root->kind == CVR_EMPTY ? "the file is empty" : "this is not a case file");
    return NULL;
}

static void read_all(cvr_reader *reader, const char *path, const char *const *overrides,
                     size_t count)
{
    static const cvr_origin nowhere = {.name = "settings"};
    cvr_input *input = reader->input;
    input->overrides = CVR_NEW(&input->arena, const char *, count);
    cvr_node *root =
        path ? load_case_file(reader, path) : cvr_node_new(reader, CVR_MAP, &nowhere, 0);
    if (!root || !input->overrides)
        return;
    for (size_t i = 0; i < count; i++) {
        input->overrides[input->override_count++] = cvr_keep(reader, overrides[i]);
        cvr_override_apply(reader, root, overrides[i]);
    }
    if (path)
        read_case(reader, root);
    else
        read_request(reader, root);
}

/* The caller's locale would change decimal marks and letter case, so this thread sets it aside. */
static cvarisk_status read_in_c_locale(cvr_reader *reader, const char *path,
                                       const char *const *overrides, size_t count, cvr_error *error)
{
    *reader->input = (cvr_input){0};
    locale_t plain = newlocale(LC_ALL_MASK, "C", (locale_t)0);
    if (!plain)
        return cvr_out_of_memory(error);
    locale_t callers = uselocale(plain);
    read_all(reader, path, overrides, count);
    cvarisk_status status = cvr_verdict(reader, error);
    uselocale(callers);
    freelocale(plain);
    cvr_arena_free(&reader->scratch);
#ifdef __GLIBC__
    /* The tree's blocks lay among the case's, so the heap would keep them. */
    if (reader->value_count > CVR_MAX_VALUES / 100)
        malloc_trim(0);
#endif
    return status;
}

cvarisk_status cvr_input_read(const char *path, const char *const *overrides, size_t override_count,
                              cvr_input *input, cvr_error *error)
{
    return cvr_input_relay(path, overrides, override_count, NULL, input, error);
}

cvarisk_status cvr_input_relay(const char *path, const char *const *overrides,
                               size_t override_count, const cvr_relay *relay, cvr_input *input,
                               cvr_error *error)
{
    cvr_reader reader = {.input = input, .relay = relay};
    return read_in_c_locale(&reader, path, overrides, override_count, error);
}

cvarisk_status cvr_input_parse(const cvr_source *sources, size_t source_count,
                               const char *const *overrides, size_t override_count,
                               cvr_input *input, cvr_error *error)
{
    cvr_reader reader = {.input = input, .given = sources, .given_count = source_count};
    return read_in_c_locale(&reader, sources[0].name, overrides, override_count, error);
}

cvarisk_status cvr_input_request(const char *const *overrides, size_t override_count,
                                 cvr_input *input, cvr_error *error)
{
    cvr_reader reader = {.input = input};
    return read_in_c_locale(&reader, NULL, overrides, override_count, error);
}

void cvr_input_free(cvr_input *input)
{
    cvr_arena_free(&input->arena);
    *input = (cvr_input){0};
}
