/* Headings here are patterns for cvr_is_like, and values are folded words. */
#include "io/input/clues.h"

#include <ctype.h>
#include <string.h>

#define DEALS "trades hedges"
#define YES "y yes true t 1 x"
#define EXOTIC                                                                                     \
    "asian asianoption lookback lookbackoption digital digitaloption binary binaryoption barrier " \
    "barrieroption"
#define NO "n no false f 0"

/* A column is the field's if it has one of the headings and any of the values. Under another
 * heading it is a guess, if most of its values are the field's and one of them is telling. */
typedef struct {
    const char *key;
    const char *headings;
    const char *values;
    const char *telling;
} likeness;

static const likeness likenesses[] = {
    {"side",
     "bs ls position pos way dir bors boughtsold buyorsell longorshort buysellindicator "
     "buysellflag "
     "longshortflag tradeside tradedirection ourside action payrec payreceive payerreceiver",
     "long short buy sell bought sold purchase sale b s l payer receiver pay receive rec payfixed "
     "receivefixed p r",
     "short sell sold sale s payer receiver pay receive"},
    {"option_type",
     "putcall callput cp pc cpflag putorcall callorput right optionright opttype *product "
     "*instrument *payoff *style *subtype",
     "call put c p payer receiver cap floor " EXOTIC, "call put " EXOTIC},
    {"two_way", "csatype type direction", "twoway oneway bilateral unilateral", "twoway bilateral"},
};

/* An unused column is refused for a value that is harmful or, with no list of those, for any that
 * is not harmless. */
typedef struct {
    const char *tables;   /* or NULL for all */
    const char *headings; /* likewise */
    const char *harmful;
    const char *harmless;
    bool numbers_only;
    const char *unless; /* the key of a field: rows that have it are passed */
    const char *remedy;
} hazard;

static const char NOT_LIVE[] = "remove the rows that do not count";
static const char NOT_EUROPEAN[] = "only European exercise is modelled, so remove those rows";
static const char OUR_KEY[] = "head it with the key that it gives";

static const hazard hazards[] = {
    {DEALS, NULL,
     "cancelled canceled terminated void voided deleted dead unwound novated closedout knockedout",
     .remedy = NOT_LIVE},
    {DEALS " nettingsets", "*status state *lifecycle",
     "cancel canc cxl cancelled canceled terminated deleted closed inactive rejected exercised "
     "reversed duplicate test draft",
     .remedy = NOT_LIVE},
    {DEALS " nettingsets",
     "active isactive live islive alive *include enabled inscope *activecsa *csaactive", NO,
     .remedy = NOT_LIVE},
    {DEALS " nettingsets", "*cancel *delete *exclude *terminated *inactive void ignore",
     .harmless = NO " none", .remedy = NOT_LIVE},
    {NULL, "unit units *quoteunit scale",
     "bp bps % pct percent k m mm mn bn thousands millions 000 000s",
     .remedy = "put the unit in the values or their heading"},
    {DEALS, NULL, "american americanoption americancall americanput bermudan bermudanswaption",
     .remedy = NOT_EUROPEAN},
    {DEALS, "*exercise style optionstyle", "a am amer b berm", .remedy = NOT_EUROPEAN},
    {DEALS, "bs ls sign *buysell *longshort isbuy islong buy long", "minus " NO, .unless = "side",
     .remedy = "give a column 'side' of long and short"},
    {DEALS, "pos *position *signed", "minus", .unless = "side",
     .remedy = "give the quantities their signs"},
    {DEALS, NULL, "short sell sold", .unless = "side", .remedy = "name it 'side'"},
    {DEALS, "isshort issell issold short sell sold", YES, .unless = "side",
     .remedy = "give a column 'side' of long and short"},
    {DEALS,
     "*multipl *contractsize *lotsize *leverage *gearing *participation *scaling scale factor "
     "ratio",
     .harmless = "1", .numbers_only = true, .remedy = "multiply the sizes by it"},
    {DEALS, "*barrier *knock ko ki kolevel kilevel", .harmless = NO, .unless = "barrier",
     .remedy = "give the columns barrier and barrier_type"},
    {DEALS, "*rebate *quanto *callable *breakclause *breakdate caprate floorrate *arrears",
     .harmless = NO, .remedy = "that term is not modelled, so remove those rows"},
    {DEALS, "payout *cashpayoff *payoffamount", .harmless = "0 1", .numbers_only = true,
     .remedy = "a digital pays 1, so multiply the quantities by it"},
    {"trades", "*netting *nettable *netted", NO, .unless = "netting_set",
     .remedy = "give each trade that does not net a netting_set of its own"},
    {"trades", "csa hascsa csaflag *collateralised *collateralized collateral *margined", YES,
     .unless = "netting_set", .remedy = "name a netting_set, and give its terms in netting_sets"},
    {DEALS,
     "*spread *period *freq *daycount *dcf *basis *convention *index *start *effective *amorti "
     "*lastfix *currentfix *resetrate ~floatspread ~start ~index ~fixedperiod ~floatperiod "
     "~fixeddaycount ~floatdaycount ~settlement ~receiverate ~payrate rolls",
     .harmless = NO " bullet", .unless = "asset", .remedy = OUR_KEY},
    {"assets", "*divid *divy yield q", .harmless = "0", .numbers_only = true, .unless = "dividend",
     .remedy = "give a column 'dividend' of yields"},
    {"assets", "*drift mu *expectedreturn", .numbers_only = true, .unless = "drift",
     .remedy = OUR_KEY},
    {"counterparties", "*loading", .harmless = "0", .numbers_only = true, .unless = "loading",
     .remedy = OUR_KEY},
    {"nettingsets", "*threshold *transfer *mta *independent *initial *haircut *period",
     .harmless = "0", .numbers_only = true, .remedy = OUR_KEY},
    {"currencies", "*vol *sigma *reversion *drift", .harmless = "0", .numbers_only = true,
     .remedy = OUR_KEY},
    {"indices", "*spread *basis", .harmless = "0", .numbers_only = true,
     .remedy = "give the index's whole curve"},
    {"curve", "*compounding", "annual semiannual quarterly monthly simple compounded",
     .remedy = "give continuously compounded rates, or discount factors"},
};

static const cvr_field *field_called(const cvr_header *header, const char *key)
{
    size_t index = cvr_field_index(header->schema, key);
    return index == CVR_NOT_FOUND ? NULL : &header->schema->fields[index];
}

static size_t count_among(const cvr_column *column, const char *words)
{
    size_t count = 0;
    for (size_t i = 0; i < column->cell_count; i++)
        count += !isdigit((unsigned char)column->cells[i]->text[0]) &&
                 cvr_is_one_of(column->cells[i]->text, words);
    return count;
}

static void assign(const cvr_header *header, cvr_column *column, const char *key, cvr_match match)
{
    column->field = field_called(header, key);
    column->origin.match = column->field ? match : CVR_BY_KEY;
}

/* Under a heading that is not the key, the values must be like names of netting sets: no switches,
 * and nothing that counterparties share, such as ISDA, unless that would split one's trades. */
static void recognise_netting(cvr_reader *reader, const cvr_header *header, cvr_column *column)
{
    const cvr_field *set = field_called(header, "netting_set");
    const cvr_column *party =
        set ? cvr_column_for(header, field_called(header, "counterparty")) : NULL;
    bool loose = column->field == set && column->origin.match == CVR_BY_LOOSE_SYNONYM;
    bool near =
        !column->field && !cvr_column_for(header, set) &&
        cvr_is_like(column->origin.heading->text, "*netting *agreement *netset *isda *csa") &&
        !cvr_is_like(column->origin.heading->text, "~nettingset");
    if (!party || !(loose || near))
        return;
    cvr_arena *arena = &reader->scratch;
    bool splits = cvr_count_distinct(arena, party, column) > cvr_count_distinct(arena, party, NULL);
    bool shared =
        cvr_count_distinct(arena, column, party) > cvr_count_distinct(arena, column, NULL);
    if (count_among(column, YES " " NO) == column->cell_count || (shared && !splits))
        column->field = NULL;
    else if (near && splits)
        cvr_report(
            reader, header->row,
            "the column '%.60s' may divide a counterparty's trades into netting sets; name it "
            "'netting_set', or remove it",
            column->origin.heading->text);
    else
        assign(header, column, "netting_set", CVR_BY_LOOSE_SYNONYM);
}

static bool holds(const cvr_header *header, const cvr_column *column, const char *key)
{
    return column->field && column->field == field_called(header, key);
}

/* Product may be the type or, beside one, a kind of option; and Option Type may be the exercise. */
static void doubt_types(const cvr_header *header, cvr_column *column)
{
    bool refines = holds(header, column, "type") && column->origin.match == CVR_BY_LOOSE_SYNONYM &&
                   cvr_column_for(header, column->field) != column &&
                   count_among(column, EXOTIC) > 0;
    if (refines ||
        (holds(header, column, "option_type") &&
         count_among(column, "european american bermudan vanilla") == column->cell_count))
        column->field = NULL;
}

void cvr_recognise_column(cvr_reader *reader, const cvr_header *header, cvr_column *column)
{
    const char *heading = column->origin.heading->text;
    recognise_netting(reader, header, column);
    doubt_types(header, column);
    for (const likeness *like = likenesses; like < likenesses + CVR_COUNT(likenesses); like++) {
        if ((column->field && column->origin.match != CVR_BY_GUESS) ||
            !field_called(header, like->key))
            continue;
        size_t count = count_among(column, like->values);
        if (count > 0 && cvr_is_like(heading, like->headings))
            assign(header, column, like->key, CVR_BY_LOOSE_SYNONYM);
        else if (2 * count > column->cell_count && count_among(column, like->telling) > 0)
            assign(header, column, like->key, CVR_BY_GUESS);
    }
    if (holds(header, column, "option_type") &&
        !cvr_column_for(header, field_called(header, "type")))
        assign(header, column, "type", CVR_BY_LOOSE_SYNONYM);
    /* Not the currencies that say nothing of the row's own amounts. */
    if (!column->field && cvr_is_one_of(header->schema->table, DEALS " assets nettingsets") &&
        2 * count_among(column, cvr_currency_codes) > column->cell_count &&
        !cvr_is_like(
            heading,
            "*party *cpty *client *report *premium *fee *base *book *collateral *mtm *npv *pnl"))
        assign(header, column, "currency", CVR_BY_GUESS);
}

static bool is_harmful(const hazard *rule, const cvr_node *cell)
{
    const char *text = cell->text;
    if (!rule->headings)
        return !isdigit((unsigned char)*text) && cvr_is_one_of(text, rule->harmful);
    cvr_number number = cvr_number_parse(text, (cvr_number_style){0});
    cvr_numeral plain = cvr_number_text(number.value);
    if (number.status != CVR_NUMBER_MALFORMED && strcmp(text, "000") != 0)
        text = number.value < 0 ? "minus" : plain.text;
    else if (rule->numbers_only)
        return false;
    return rule->harmful ? cvr_is_one_of(text, rule->harmful)
                         : !cvr_is_one_of(text, rule->harmless);
}

static bool is_given(const cvr_header *header, const cvr_field *field, uint32_t line)
{
    for (size_t i = 0; i < header->count; i++)
        if (header->columns[i].field == field && cvr_cell_on_line(&header->columns[i], line))
            return true;
    return false;
}

/* A negative quantity is as good as a side. */
static bool is_excused(const cvr_header *header, const cvr_field *excuse, uint32_t line)
{
    const cvr_column *sizes = strcmp(excuse->key, "side") == 0
                                  ? cvr_column_for(header, field_called(header, "quantity"))
                                  : NULL;
    const cvr_node *size = sizes ? cvr_cell_on_line(sizes, line) : NULL;
    return is_given(header, excuse, line) ||
           (size && cvr_number_parse(size->text, (cvr_number_style){0}).value < 0);
}

static const cvr_node *first_harm(const hazard *rule, const cvr_header *header,
                                  const cvr_column *column)
{
    if ((rule->tables && !cvr_is_one_of(header->schema->table, rule->tables)) ||
        (rule->headings && !cvr_is_like(column->origin.heading->text, rule->headings)))
        return NULL;
    const cvr_field *excuse = rule->unless ? field_called(header, rule->unless) : NULL;
    for (size_t i = 0; i < column->cell_count; i++) {
        const cvr_node *cell = column->cells[i];
        if (is_harmful(rule, cell) && !(excuse && is_excused(header, excuse, cell->line)))
            return cell;
    }
    return NULL;
}

void cvr_check_unused_column(cvr_reader *reader, const cvr_header *header, const cvr_column *column)
{
    for (const hazard *rule = hazards; rule < hazards + CVR_COUNT(hazards); rule++) {
        const cvr_node *cell = first_harm(rule, header, column);
        if (cell) {
            cvr_report(reader, cell,
                       "the column '%.60s' holds '%.40s', which could change the answer; %s. If it "
                       "does not matter, remove the column",
                       column->origin.heading->text, cell->text, rule->remedy);
            return;
        }
    }
}
