#include "finance/credit/bootstrap.h"
#include "io/input/book.h"
#include "io/input/points.h"

#include <math.h>
#include <string.h>

static void check_rises(cvr_reader *reader, const char *name, cvr_points points)
{
    const double ROUNDING = 1e-14;
    for (size_t i = 1; i < points.count; i++) {
        const cvr_point *before = &points.at[i - 1];
        cvr_point *after = &points.at[i];
        double reached = before->value * before->time;
        if (after->value * after->time < reached * (1 - ROUNDING)) {
            cvr_report(reader, after->node,
                       "the default curve of %s falls from %.40s to %.40s, which needs a negative "
                       "hazard; the later spread must be at least %.6gbp. For par CDS spreads, add "
                       "'bootstrap: true'",
                       name, before->label, after->label, 1e4 * reached / after->time);
            return;
        }
        /* A stretch with no hazard must not fall by rounding. */
        while (after->value * after->time < reached)
            after->value = nextafter(after->value, INFINITY);
    }
}

/* Gives the points the spreads that stand for the same hazards. False after a mistake. */
static bool bootstrap(const cvr_row *row, cvr_party *party, cvr_points points)
{
    enum { TENOR_OF_FLAT_SPREAD = 5 };
    cvr_reader *reader = row->reader;
    if (reader->mistake_count > 0 || reader->input->arena.failed) /* rates may be missing */
        return false;
    const cvr_term_structure par = party->par_spreads = cvr_keep_points(reader, points);
    double spreads[CVR_MAX_TENORS];
    for (size_t i = 0; i < par.count; i++) {
        par.times[i] = points.at[i].label ? points.at[i].time : TENOR_OF_FLAT_SPREAD;
        spreads[i] = par.values[i];
    }
    size_t count = cvr_bootstrap_spreads(&reader->input->book, party->lgd,
                                         &(cvr_term_structure){par.count, par.times, spreads});
    for (size_t i = 0; i < count; i++)
        points.at[i].value = spreads[i];
    if (count < points.count)
        cvr_report(reader, points.at[count].node,
                   "no hazard gives the par spread at %.40s: it is too far from those before it, "
                   "for this recovery",
                   points.at[count].label ? points.at[count].label : "5y");
    return count == points.count;
}

static void read_spreads(const cvr_row *row, cvr_party *party)
{
    static const cvr_field tenor = {"tenor", CVR_TIME, 0, 0.001, CVR_LONGEST_YEARS, NULL, 0};
    cvr_points points = cvr_row_points(row, PARTY_SPREAD, &tenor, CVR_MAX_TENORS);
    if (!cvr_row_switch(row, PARTY_BOOTSTRAP) || bootstrap(row, party, points))
        check_rises(row->reader, party->name ? party->name : row->schema->what, points);
    cvr_term_structure curve = cvr_keep_points(row->reader, points);
    party->tenor_count = curve.count;
    party->tenors = curve.times;
    party->spreads = curve.values;
}

static double read_lgd(cvr_row *row)
{
    cvr_node **recovery = &row->cells[PARTY_RECOVERY];
    cvr_node **loss = &row->cells[PARTY_LGD];
    if (*recovery && *loss && (*recovery)->is_default != (*loss)->is_default)
        *((*loss)->is_default ? loss : recovery) = NULL;
    /* Rounded, so that a recovery of 0.7 and an lgd of 0.3 give the same double. */
    double implied = round((1 - cvr_row_number(row, PARTY_RECOVERY, NAN)) * 1e15) / 1e15;
    double lgd = cvr_row_number(row, PARTY_LGD, implied);
    if (!cvr_row_has(row, PARTY_RECOVERY) && !cvr_row_has(row, PARTY_LGD))
        cvr_hint_defaults(cvr_report(row->reader, row->node, "%s needs a value for recovery or lgd",
                                     row->schema->what),
                          row->schema, PARTY_RECOVERY);
    else if (fabs(lgd - implied) > 1e-12)
        cvr_report(row->reader, row->node,
                   "recovery and lgd do not add up to 1; give only one of them");
    return lgd;
}

static const char *read_party(cvr_row *row, void *item)
{
    cvr_party *party = item;
    party->name = cvr_keep(row->reader, cvr_row_name(row, PARTY_NAME));
    party->lgd = read_lgd(row);
    read_spreads(row, party);
    party->spread_vol = cvr_row_number(row, PARTY_SPREAD_VOL, NAN);
    party->loading = cvr_row_number(row, PARTY_LOADING, 0);
    party->hazard_vol = cvr_row_number(row, PARTY_HAZARD_VOL, 0);
    return party->name;
}

/* The bank has a counterparty's keys, but needs no name. */
static void read_bank(cvr_draft *draft, const cvr_schema *counterparty, const cvr_node *node)
{
    cvr_field fields[CVR_MAX_FIELDS];
    memcpy(fields, counterparty->fields, counterparty->count * sizeof *fields);
    fields[PARTY_NAME].flags = 0;
    const cvr_schema schema = {.what = "the bank", .fields = fields, .count = counterparty->count};

    cvr_row row;
    cvr_row_open(&row, draft->reader, &schema, node);
    cvr_party *bank = &draft->book->parties[draft->book->party_count++];
    if (!read_party(&row, bank)) {
        bank->name = "BANK";
        draft->bank_unread = cvr_row_has(&row, PARTY_NAME);
    }
    draft->bank = bank->name;
    size_t namesake = cvr_names_find(&draft->counterparties, bank->name);
    if (namesake != CVR_NOT_FOUND)
        cvr_hint_place(cvr_report(draft->reader, node, "the bank's name '%s' is taken", bank->name),
                       " by the counterparty on ", draft->counterparties.entries[namesake].node);
}

bool cvr_read_parties(cvr_draft *draft, cvr_table counterparties, const cvr_node *bank)
{
    cvr_case *book = draft->book;
    draft->counterparties.noun = "counterparty";
    book->parties = cvr_read_named(draft->reader, counterparties, read_party, sizeof(cvr_party),
                                   &draft->counterparties);
    book->counterparty_count = book->party_count = draft->counterparties.count;
    size_t reserved =
        book->parties ? cvr_names_find(&draft->counterparties, "(hedges)") : CVR_NOT_FOUND;
    if (reserved != CVR_NOT_FOUND)
        cvr_report(draft->reader, draft->counterparties.entries[reserved].node,
                   "the name (hedges) is kept for the hedges' contribution; choose another");
    if (book->parties && bank)
        read_bank(draft, counterparties.schema, bank);
    return book->parties != NULL;
}
