#include "io/input/book.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    double tenor;
    double spread;
    const cvr_node *node;
} point;

static int by_tenor(const void *left, const void *right)
{
    double gap = ((const point *)left)->tenor - ((const point *)right)->tenor;
    return (gap > 0) - (gap < 0);
}

/* False after a mistake. */
static bool read_points(const cvr_row *row, const cvr_node *curve, point *points)
{
    static const cvr_field tenor = {"tenor", CVR_TIME, 0, 0.001, CVR_LONGEST_YEARS, NULL};
    /* The unit of a CSV column is that of its spreads, not of the tenor in its heading. */
    const cvr_origin plain = {.name = curve->origin->name, .style.decimal_mark = '.'};
    bool sound = true;
    for (const cvr_node *node = curve->first; node; node = node->next, points++) {
        cvr_node key = {.origin = &plain, .text = node->key, .line = node->line};
        key.kind = CVR_SCALAR;
        points->node = node;
        points->tenor = cvr_read_number(row->reader, &tenor, &key);
        points->spread = cvr_read_number(row->reader, &row->schema->fields[PARTY_SPREAD], node);
        sound &= !isnan(points->tenor) && !isnan(points->spread);
    }
    return sound;
}

static void check_rises(cvr_reader *reader, const char *name, point *points, size_t count)
{
    const double ROUNDING = 1e-14;
    for (size_t i = 1; i < count; i++) {
        const point *before = &points[i - 1];
        point *after = &points[i];
        double reached = before->spread * before->tenor;
        if (after->tenor == before->tenor) {
            cvr_report(reader, after->node, "the tenor %.40s is repeated", after->node->key);
            return;
        }
        if (after->spread * after->tenor < reached * (1 - ROUNDING)) {
            cvr_report(reader, after->node,
                       "the default curve of %s falls from %.40s to %.40s, which needs a negative "
                       "hazard; the later spread must be at least %.6gbp",
                       name, before->node->key, after->node->key, 1e4 * reached / after->tenor);
            return;
        }
        /* A stretch with no hazard must not fall by rounding. */
        while (after->spread * after->tenor < reached)
            after->spread = nextafter(after->spread, INFINITY);
    }
}

/* Returns the number of points, which is 0 after a mistake. */
static size_t read_curve(const cvr_row *row, const char *name, point *points)
{
    const cvr_node *curve = row->cells[PARTY_SPREAD];
    if (!curve || curve->kind != CVR_MAP) {
        points[0].spread = cvr_row_number(row, PARTY_SPREAD, NAN);
        return 1;
    }
    size_t count = cvr_node_count(curve);
    if (count == 0 || count > CVR_MAX_TENORS) {
        cvr_report(row->reader, curve, "a spread curve must have 1 to %d tenors", CVR_MAX_TENORS);
        return 0;
    }
    if (!read_points(row, curve, points))
        return 0;
    qsort(points, count, sizeof *points, by_tenor);
    check_rises(row->reader, name ? name : row->schema->what, points, count);
    return count;
}

static void read_spreads(const cvr_row *row, cvr_party *party)
{
    point points[CVR_MAX_TENORS];
    size_t count = read_curve(row, party->name, points);
    party->tenors = CVR_NEW(&row->reader->input->arena, double, count);
    party->spreads = CVR_NEW(&row->reader->input->arena, double, count);
    if (!party->tenors || !party->spreads)
        return;
    party->tenor_count = count;
    for (size_t i = 0; i < count; i++) {
        party->tenors[i] = count == 1 ? 1 : points[i].tenor; /* one point is flat at any tenor */
        party->spreads[i] = points[i].spread;
    }
}

static double read_lgd(const cvr_row *row)
{
    /* Rounded, so that a recovery of 0.7 and an lgd of 0.3 give the same double. */
    double implied = round((1 - cvr_row_number(row, PARTY_RECOVERY, NAN)) * 1e15) / 1e15;
    double lgd = cvr_row_number(row, PARTY_LGD, implied);
    if (!cvr_row_has(row, PARTY_RECOVERY) && !cvr_row_has(row, PARTY_LGD))
        cvr_report(row->reader, row->node, "%s needs a value for recovery or lgd",
                   row->schema->what);
    else if (fabs(lgd - implied) > 1e-12)
        cvr_report(row->reader, row->node,
                   "recovery and lgd do not add up to 1; give only one of them");
    return lgd;
}

static const char *read_party(cvr_row *row, void *item)
{
    cvr_party *party = item;
    party->name = cvr_keep(row->reader, cvr_row_name(row, PARTY_NAME));
    read_spreads(row, party);
    party->lgd = read_lgd(row);
    party->spread_vol = cvr_row_number(row, PARTY_SPREAD_VOL, NAN);
    party->loading = cvr_row_number(row, PARTY_LOADING, 0);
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
    if (book->parties && bank)
        read_bank(draft, counterparties.schema, bank);
    return book->parties != NULL;
}
