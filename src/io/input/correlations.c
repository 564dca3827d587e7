#include "io/input/book.h"
#include "io/input/conflict.h"
#include "io/input/coverage.h"
#include "io/input/nearest.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    cvr_correlation pair;
    const cvr_node *node;
} listing;

static size_t credit_driver(const cvr_case *book)
{
    return cvr_market_drivers(book) + book->party_count;
}

static void report_unknown_driver(const cvr_draft *draft, const cvr_node *at, const char *name)
{
    if (draft->assets.incomplete || draft->counterparties.incomplete || draft->bank_unread)
        return;
    cvr_mistake *mistake =
        cvr_report(draft->reader, at, "unknown name '%s' in a correlation", name);
    cvr_guess guess = {.typed = name};
    for (size_t driver = 0; mistake && driver <= credit_driver(draft->book); driver++)
        cvr_guess_try(&guess, cvr_driver_name(draft->book, driver));
    cvr_hint_guess(mistake, &guess);
    cvr_hint_fx_rate(draft->book, mistake, name);
}

/* A firm's shares and its credit may share a name, so long as no correlation uses it. */
static size_t read_driver(const cvr_draft *draft, const cvr_row *row, size_t field)
{
    const cvr_case *book = draft->book;
    const char *name = cvr_row_name(row, field);
    if (!name)
        return CVR_NOT_FOUND;
    size_t meanings[4];
    size_t count = 0;
    size_t asset = cvr_names_find(&draft->assets, name);
    size_t counterparty = cvr_names_find(&draft->counterparties, name);
    if (asset != CVR_NOT_FOUND)
        meanings[count++] = asset;
    if (counterparty != CVR_NOT_FOUND)
        meanings[count++] = cvr_market_drivers(book) + counterparty;
    else if (draft->bank && strcasecmp(name, draft->bank) == 0)
        meanings[count++] = cvr_market_drivers(book) + book->counterparty_count;
    for (size_t i = 0; i < book->currency_count; i++)
        if (strcasecmp(name, book->currencies[i].name) == 0)
            meanings[count++] = book->asset_count + i;
    if (strcasecmp(name, CVR_CREDIT_NAME) == 0)
        meanings[count++] = credit_driver(book);

    if (count == 0 && !row->node->spare)
        report_unknown_driver(draft, row->cells[field], name);
    if (count > 1)
        cvr_report(draft->reader, row->cells[field],
                   "'%s' is ambiguous: more than one of an asset, a currency, a party and the "
                   "common factor have that name; rename one",
                   name);
    return count == 1 ? meanings[0] : CVR_NOT_FOUND;
}

static void check_against_loading(const cvr_draft *draft, const listing *listed)
{
    const cvr_case *book = draft->book;
    if (listed->pair.second != credit_driver(book) || listed->pair.first < cvr_market_drivers(book))
        return;
    const cvr_party *party = &book->parties[listed->pair.first - cvr_market_drivers(book)];
    if (fabs(party->loading) > 0 && party->loading != listed->pair.value)
        cvr_report(draft->reader, listed->node,
                   "the correlation of %s with CREDIT is its loading, %g; remove one of them",
                   party->name, party->loading);
}

/* False for a row that adds no pair: a mistake, or a matrix's diagonal or margin. */
static bool read_listing(const cvr_draft *draft, cvr_table table, const cvr_node *node,
                         cvr_coverage *matrix, listing *listed)
{
    cvr_row row;
    cvr_table_row(&row, draft->reader, table, node);
    size_t first = read_driver(draft, &row, PAIR_FIRST);
    size_t second = read_driver(draft, &row, PAIR_SECOND);
    if (node->spare) {
        cvr_cover(matrix, row.cells[PAIR_FIRST], first);
        cvr_cover(matrix, row.cells[PAIR_SECOND], second);
        if (first == CVR_NOT_FOUND || second == CVR_NOT_FOUND)
            return false;
    }
    double value = cvr_row_number(&row, PAIR_VALUE, NAN);
    if (first == CVR_NOT_FOUND || second == CVR_NOT_FOUND || isnan(value))
        return false;
    if (first == second && value < 1 - CVR_ROUNDING)
        cvr_report(draft->reader, node, "the correlation of %s with itself must be 1",
                   cvr_driver_name(draft->book, first));
    *listed =
        (listing){{first < second ? first : second, first < second ? second : first, value}, node};
    if (first != second)
        check_against_loading(draft, listed);
    return first != second;
}

static int by_pair_then_line(const void *left, const void *right)
{
    const listing *a = left;
    const listing *b = right;
    if (a->pair.first != b->pair.first)
        return a->pair.first < b->pair.first ? -1 : 1;
    if (a->pair.second != b->pair.second)
        return a->pair.second < b->pair.second ? -1 : 1;
    return CVR_ORDER(a->node->line, b->node->line);
}

/* A pair may come twice, as in a whole matrix, if the two agree up to rounding. */
static size_t drop_repeats(const cvr_draft *draft, listing *listings, size_t count)
{
    qsort(listings, count, sizeof *listings, by_pair_then_line);
    size_t kept = 0;
    for (size_t i = 0; i < count; i++) {
        const cvr_correlation *pair = &listings[i].pair;
        listing *last = kept ? &listings[kept - 1] : NULL;
        if (!last || last->pair.first != pair->first || last->pair.second != pair->second)
            listings[kept++] = listings[i];
        else if (fabs(last->pair.value - pair->value) <= CVR_ROUNDING)
            last->pair.value = fmin(last->pair.value, pair->value);
        else
            cvr_hint_place(cvr_report(draft->reader, listings[i].node,
                                      "the correlation of %.100s and %.100s is repeated with "
                                      "another value",
                                      cvr_driver_name(draft->book, pair->first),
                                      cvr_driver_name(draft->book, pair->second)),
                           "; it is also on ", last->node);
    }
    return kept;
}

enum { MOST_NAMED = 8 };

/* Returns how many drivers are blamed. */
static size_t name_drivers(const cvr_case *book, const bool *blamed, char *text, size_t size)
{
    size_t count = 0;
    for (size_t driver = 0; driver <= credit_driver(book); driver++)
        count += blamed[driver];
    for (size_t driver = 0, named = 0; named < count && named < MOST_NAMED; driver++)
        if (blamed[driver])
            cvr_append(text, size, "%s%.30s", cvr_joint(named++, count, " and "),
                       cvr_driver_name(book, driver));
    if (count > MOST_NAMED)
        cvr_append(text, size, " and %zu more", count - MOST_NAMED);
    return count;
}

static int by_line(const void *left, const void *right)
{
    return CVR_ORDER(((const listing *)left)->node->line, ((const listing *)right)->node->line);
}

static cvr_mistake *report_conflict(const cvr_draft *draft, listing *listings, const bool *blamed)
{
    char names[320] = "";
    size_t drivers = name_drivers(draft->book, blamed, names, sizeof names);
    size_t count = 0;
    for (size_t i = 0; i < draft->book->correlation_count; i++)
        if (blamed[listings[i].pair.first] && blamed[listings[i].pair.second])
            listings[count++] = listings[i];
    qsort(listings, count, sizeof *listings, by_line);

    cvr_mistake *mistake =
        cvr_report(draft->reader, listings[0].node,
                   "the correlations of %s are not positive semi-definite", names);
    for (size_t i = 0, shown = 0; i < count && shown <= MOST_NAMED; i++) {
        if (i > 0 && listings[i].node->line > 0 && by_line(&listings[i], &listings[i - 1]) == 0)
            continue;
        if (shown++ == MOST_NAMED)
            cvr_hint(mistake, " and more");
        else
            cvr_hint_place(mistake, i ? ", " : "; see ", listings[i].node);
    }
    if (count < drivers * (drivers - 1) / 2)
        cvr_hint(mistake, "; a pair that is not listed has 0, or what the loadings imply");
    return mistake;
}

static void hint_repair(cvr_mistake *mistake, const cvr_linked_drivers *linked, cvr_arena *arena)
{
    enum { LARGEST_QUICK_SIZE = 600 };
    if (linked->size <= LARGEST_QUICK_SIZE)
        cvr_hint(mistake, "; the least eigenvalue is %.2g, short of 0",
                 cvr_least_eigenvalue(linked->size, linked->matrix, arena));
    cvr_hint(mistake, "; 'repair_correlations: true' under market takes the nearest valid matrix");
}

/* Lists the pairs of the nearest valid matrix in place of the case's own. */
static void repair(const cvr_draft *draft, const cvr_linked_drivers *linked)
{
    cvr_case *book = draft->book;
    size_t size = linked->size;
    double *nearest = memcpy(linked->root, linked->matrix, size * size * sizeof *nearest);
    cvr_correlation *pairs =
        CVR_NEW(&draft->reader->input->arena, cvr_correlation, size * size / 2);
    if (!pairs || !cvr_nearest_correlations(size, nearest, &draft->reader->scratch))
        return;
    book->correlations = pairs;
    book->correlation_count = 0;
    cvr_correlation largest = {0};
    for (size_t first = 0; first < credit_driver(book); first++)
        for (size_t second = first + 1;
             linked->row[first] != CVR_UNLINKED && second <= credit_driver(book); second++) {
            if (linked->row[second] == CVR_UNLINKED)
                continue;
            size_t at = linked->row[first] * size + linked->row[second];
            double change = fabs(nearest[at] - linked->matrix[at]);
            if (change > largest.value)
                largest = (cvr_correlation){first, second, change};
            if (linked->matrix[at] != 0 || change > 1e-14)
                pairs[book->correlation_count++] = (cvr_correlation){first, second, nearest[at]};
        }
    cvr_note(draft->reader, "correlations repaired: the largest change is %.2g, between %s and %s",
             largest.value, cvr_driver_name(book, largest.first),
             cvr_driver_name(book, largest.second));
}

static bool within_size(const cvr_draft *draft, const listing *listings, bool *named)
{
    const cvr_case *book = draft->book;
    for (size_t i = 0; i < book->correlation_count; i++)
        named[listings[i].pair.first] = named[listings[i].pair.second] = true;
    size_t size = cvr_market_drivers(book);
    for (size_t driver = cvr_market_drivers(book); driver < credit_driver(book); driver++)
        size += named[driver];
    if (size > CVR_MAX_LINKED_DRIVERS)
        cvr_report(draft->reader, listings[0].node,
                   "the assets and the parties that correlations name are %zu, more than the limit "
                   "of %d; tie parties together by a loading on CREDIT",
                   size, CVR_MAX_LINKED_DRIVERS);
    return size <= CVR_MAX_LINKED_DRIVERS;
}

static void check_definite(const cvr_draft *draft, listing *listings)
{
    const cvr_case *book = draft->book;
    cvr_arena *scratch = &draft->reader->scratch;
    bool *marks = CVR_NEW(scratch, bool, credit_driver(book) + 1);
    cvr_linked_drivers linked;
    if (!marks || !within_size(draft, listings, marks) ||
        cvr_link_drivers(book, scratch, &linked) || scratch->failed)
        return;
    if (draft->repairs_correlations) {
        repair(draft, &linked);
        return;
    }
    const bool *blamed_rows = cvr_find_conflict(linked.size, linked.matrix, scratch);
    if (!blamed_rows)
        return;
    for (size_t driver = 0; driver <= credit_driver(book); driver++)
        marks[driver] = linked.row[driver] != CVR_UNLINKED && blamed_rows[linked.row[driver]];
    hint_repair(report_conflict(draft, listings, marks), &linked, scratch);
}

static bool has_sound_drivers(const cvr_draft *draft)
{
    for (size_t i = 0; i < draft->book->party_count; i++)
        if (isnan(draft->book->parties[i].loading))
            return false;
    return !draft->assets.incomplete && !draft->counterparties.incomplete && !draft->bank_unread &&
           draft->book->asset_count <= CVR_MAX_ASSETS;
}

bool cvr_read_correlations(cvr_draft *draft, cvr_table table)
{
    cvr_reader *reader = draft->reader;
    cvr_case *book = draft->book;
    size_t mistakes_before = reader->mistake_count;
    listing *listings = CVR_NEW(&reader->scratch, listing, table.count);
    cvr_coverage matrix = {CVR_NEW(&reader->scratch, bool, credit_driver(book) + 1)};
    if (!listings || !matrix.has)
        return false;
    size_t count = 0;
    for (const cvr_node *node = table.first; node; node = node->next)
        count += read_listing(draft, table, node, &matrix, &listings[count]);
    if (reader->mistake_count == mistakes_before && has_sound_drivers(draft))
        cvr_check_coverage(reader, &matrix, count);
    count = drop_repeats(draft, listings, count);

    book->correlations = CVR_NEW(&reader->input->arena, cvr_correlation, count);
    if (!book->correlations)
        return false;
    for (size_t i = 0; i < count; i++)
        book->correlations[book->correlation_count++] = listings[i].pair;
    if (count > 0 && reader->mistake_count == mistakes_before && has_sound_drivers(draft))
        check_definite(draft, listings);
    return true;
}
