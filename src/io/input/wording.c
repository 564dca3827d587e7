#include "io/input/wording.h"

#include <string.h>

typedef struct {
    const char *ours;
    const char *theirs; /* folded */
} wording;

static const wording sides[] = {
    {"long", "long buy bought purchase buyer buyprotection b l"},
    {"short", "short sell sold sale written seller sellprotection s"},
    {"payer", "payer pay payfixed payfix p"},
    {"receiver", "receiver receive rec receivefixed recfixed recfix r"},
    {NULL},
};

static const wording whole_types[] = {
    {"call", "c"},
    {"put", "p"},
    {"forward", "fwd equityforward eqforward commodityforward"},
    {"swap", "irs irswap interestrateswap vanillaswap"},
    {"cds", "creditdefaultswap"},
    {"fx_forward", "fxfwd fxoutright"},
    {"cross_currency_swap", "ccs xccy xccyswap ccirs"},
    {NULL},
};

static const wording periods[] = {
    {"1y", "annual annually yearly a"},
    {"6m", "semiannual semiannually semi sa s"},
    {"3m", "quarterly q"},
    {"1m", "monthly m"},
    {NULL},
};

/* Under a heading that speaks of frequency. */
static const wording payments_a_year[] = {
    {"1y", "1 1.0"}, {"6m", "2 2.0"}, {"3m", "4 4.0"}, {"1m", "12 12.0"}, {NULL}};

static const wording day_counts[] = {
    {"ACT/365F", "act365 a365 a365f act365fixed actual365 actual365f actual365fixed"},
    {"ACT/360", "a360 actual360"},
    {"30/360", "30360 30/360us 30/360bondbasis thirty360 bondbasis"},
    {"30E/360", "30e360eurobondbasis eurobondbasis"},
    {"ACT/ACT", "actactisda actualactual actualactualisda"},
    {NULL},
};

static const wording rolls[] = {
    {"unadjusted", "u noadjustment"},
    {"following", "f foll"},
    {"modified_following", "mf modfollowing modfoll"},
    {NULL},
};

static const wording barriers[] = {
    {"up_out", "upandout up&out uo"},
    {"up_in", "upandin up&in ui"},
    {"down_out", "downandout down&out do"},
    {"down_in", "downandin down&in di"},
    {NULL},
};

static const wording *const wordings[TRADE_REFERENCE] = {
    [TRADE_SIDE] = sides,           [TRADE_BARRIER_TYPE] = barriers,
    [TRADE_FIXED_PERIOD] = periods, [TRADE_FIXED_DAY_COUNT] = day_counts,
    [TRADE_FLOAT_PERIOD] = periods, [TRADE_FLOAT_DAY_COUNT] = day_counts,
    [TRADE_ROLL] = rolls,
};

/* An option's type is made of these, in any order, in one cell or two. Longer words come first. */
enum { STYLE, RIGHT, UNDERLYING, BARRIER, FILLER, PARTS };
static const wording option_parts[PARTS][7] = {
    [STYLE] = {{"asian_", "asian"}, {"lookback_", "lookback"}, {"digital_", "digital binary"}},
    [RIGHT] = {{"", "capfloor"},
               {"call", "call"},
               {"put", "put"},
               {"payer", "payer"},
               {"receiver", "receiver"},
               {"cap", "cap"},
               {"floor", "floor"}},
    [UNDERLYING] = {{"_swaption", "swaption"}},
    [BARRIER] = {{"barrier", "barrier"}},
    [FILLER] = {{"", "option opt european vanilla plain equity eq stock index commodity fx otc"}},
};

static const char *our_word(const wording *words, const char *text)
{
    for (const wording *word = words; word->ours; word++)
        if (strcmp(word->ours, text) == 0)
            return text;
    cvr_folded folded = cvr_fold(text);
    while (words->ours && !cvr_is_listed(&folded, words->theirs))
        words++;
    return words->ours ? words->ours : text;
}

/* The length of the word that starts the text, or 0 if it is unknown or contradicts another. */
static size_t take_part(const char *text, const char *parts[PARTS])
{
    for (size_t part = 0; part < PARTS; part++)
        for (size_t i = 0; i < CVR_COUNT(*option_parts); i++) {
            const wording *entry = &option_parts[part][i];
            cvr_folded word;
            for (const char *rest = entry->theirs; (rest = cvr_next_word(rest, &word));) {
                if (strncmp(text, word.text, strlen(word.text)) != 0)
                    continue;
                if (*parts[part] && *entry->ours && strcmp(parts[part], entry->ours) != 0)
                    return 0;
                parts[part] = *entry->ours ? entry->ours : parts[part];
                return strlen(word.text);
            }
        }
    return 0;
}

static bool take_parts(const char *text, const char *parts[PARTS])
{
    cvr_folded folded = cvr_fold(our_word(whole_types, text));
    const char *rest = folded.text;
    for (size_t length = 1; *rest && length > 0; rest += length)
        length = take_part(rest, parts);
    return !*rest;
}

static void reword(cvr_row *row, size_t field, const char *text)
{
    const cvr_node *cell = row->cells[field];
    cvr_node *copy = strcmp(cell->text, text) ? CVR_NEW(&row->reader->scratch, cvr_node, 1) : NULL;
    char *kept = copy ? cvr_arena_string(&row->reader->scratch, text) : NULL;
    if (!kept)
        return;
    *copy = *cell;
    copy->text = kept;
    row->cells[field] = copy;
}

/* Under a heading that is not the key, a word that we do not know is only a description. */
static bool only_describes(const cvr_node *detail)
{
    const char *parts[PARTS] = {"", "", "", "", ""};
    return detail->origin->match >= CVR_BY_LOOSE_SYNONYM && !take_parts(detail->text, parts) &&
           !cvr_is_like(detail->text, "*americ *bermud");
}

static void settle_type(cvr_row *row)
{
    const char *type = row->cells[TRADE_TYPE]->text;
    const cvr_node *detail = row->cells[TRADE_OPTION_TYPE];
    const char *parts[PARTS] = {"", "", "", "", ""};
    if (!take_parts(type, parts)) {
        reword(row, TRADE_TYPE, our_word(whole_types, type));
        return;
    }
    if (detail && ((detail->is_default && *parts[RIGHT]) || only_describes(detail)))
        detail = NULL;
    if (detail && !take_parts(detail->text, parts)) {
        cvr_report(row->reader, detail,
                   "option_type '%.60s' does not go with the type '%.60s'; it is call or put, and "
                   "only European exercise is modelled",
                   detail->text, type);
        row->cells[TRADE_TYPE] = NULL;
        row->mistaken |= (uint64_t)1 << TRADE_TYPE;
    } else if (*parts[RIGHT]) {
        char name[64] = "";
        cvr_append(name, sizeof name, "%s%s%s", parts[STYLE], parts[RIGHT], parts[UNDERLYING]);
        reword(row, TRADE_TYPE, name);
        if (*parts[BARRIER] && !cvr_row_has(row, TRADE_BARRIER)) {
            cvr_row_require(row, TRADE_BARRIER, "a barrier option");
            row->mistaken |= (uint64_t)1 << TRADE_BARRIER_TYPE;
        }
    }
}

const char *cvr_our_word(size_t field, const char *text)
{
    return our_word(wordings[field], text);
}

static bool is_among(const char *text, cvr_vocabulary *words)
{
    size_t index = 0;
    while (words(index) && strcmp(words(index), text) != 0)
        index++;
    return words(index) != NULL;
}

void cvr_settle_wording(cvr_row *row, cvr_vocabulary *types)
{
    const cvr_node *type = row->cells[TRADE_TYPE];
    if (type && (row->cells[TRADE_OPTION_TYPE] || !is_among(type->text, types)))
        settle_type(row);
    row->cells[TRADE_OPTION_TYPE] = NULL;
    const cvr_node *multiplier = row->cells[TRADE_MULTIPLIER];
    if (multiplier && cvr_number_parse(multiplier->text, multiplier->origin->style).value == 1)
        row->cells[TRADE_MULTIPLIER] = NULL; /* so that it suits any type */
    if (row->cells[TRADE_BARRIER] && cvr_is_one_of(row->cells[TRADE_BARRIER]->text, "n no false"))
        row->cells[TRADE_BARRIER] = NULL;
    for (size_t field = 0; field < TRADE_REFERENCE; field++) {
        const cvr_node *cell = row->cells[field];
        if (!cell || !wordings[field])
            continue;
        const cvr_node *heading = cell->origin->heading;
        bool counts = heading && wordings[field] == periods && cvr_is_like(heading->text, "*freq");
        reword(row, field,
               cvr_our_word(field, counts ? our_word(payments_a_year, cell->text) : cell->text));
    }
}
