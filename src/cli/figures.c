#include "cli/figures.h"

#include "base/array.h"
#include "io/input/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static cvr_listing new_listing(cvr_arena *arena, cvr_phrase title, size_t room)
{
    return (cvr_listing){cvr_arena_string(arena, title.text), 0, CVR_NEW(arena, cvr_entry, room),
                         false};
}

static void add(cvr_listing *listing, cvr_entry entry)
{
    if (listing->entries && entry.label)
        listing->entries[listing->count++] = entry;
}

static void add_figure(cvr_listing *listing, cvr_arena *arena, cvr_phrase label,
                       const cvarisk_figure *figure)
{
    add(listing,
        (cvr_entry){cvr_arena_string(arena, label.text), {figure->estimate, figure->error}, NULL});
}

static void add_at_confidences(cvr_listing *listing, cvr_arena *arena, const char *name,
                               const cvarisk_figures *figures)
{
    for (size_t i = 0; i < figures->count; i++)
        add_figure(listing, arena, cvr_say("%s %.10g%%", name, 100 * figures->items[i].at),
                   &figures->items[i]);
}

static cvr_listing list_totals(const cvarisk_results *results, cvr_arena *arena)
{
    enum { OF_TODAY = 3 };
    const cvarisk_figures *chances = &results->probability;
    cvr_listing totals =
        new_listing(arena, cvr_say("Figures"),
                    chances->count + results->var.count + results->es.count + OF_TODAY);
    for (size_t i = 0; i < chances->count; i++)
        add_figure(&totals, arena, cvr_say("P(loss > %.10g)", chances->items[i].at),
                   &chances->items[i]);
    add_at_confidences(&totals, arena, "VaR", &results->var);
    add_at_confidences(&totals, arena, "ES", &results->es);
    if (results->has_cva)
        add(&totals, (cvr_entry){"CVA today", results->cva, NULL});
    if (results->has_dva)
        add(&totals, (cvr_entry){"DVA today", results->dva, NULL});
    if (results->has_cva && results->has_dva) {
        /* The two share samples, and the sum of their errors holds at any correlation. */
        const cvarisk_value net = {results->cva.estimate - results->dva.estimate,
                                   results->cva.error + results->dva.error};
        add(&totals, (cvr_entry){"Net of CVA and DVA", net, NULL});
    }
    return totals;
}

static cvr_listing list_cva(const cvarisk_results *results, cvr_arena *arena)
{
    cvr_listing listing =
        new_listing(arena, cvr_say("CVA today by counterparty"), results->counterparty_count);
    for (size_t i = 0; i < results->counterparty_count; i++) {
        const cvarisk_counterparty *party = &results->counterparties[i];
        add(&listing, (cvr_entry){party->name, party->cva, NULL});
    }
    return listing;
}

static cvr_listing list_contributions(const cvarisk_contributions *parts, size_t column,
                                      cvr_arena *arena)
{
    const cvr_phrase title =
        cvr_say("Contributions to ES %.10g%%", 100 * parts->confidences[column]);
    cvr_listing listing = new_listing(arena, title, parts->name_count);
    listing.is_redundant = parts->name_count == 1;
    const cvarisk_value *es = parts->es + column;
    size_t stride = parts->confidence_count;
    double total = 0;
    for (size_t i = 0; i < parts->name_count; i++)
        total += es[i * stride].estimate;
    for (size_t i = 0; i < parts->name_count; i++) {
        double share = 100 * es[i * stride].estimate / total;
        const char *remark = total > 0 && isfinite(share)
                                 ? cvr_arena_string(arena, cvr_say("%5.1f%% of ES", share).text)
                                 : NULL;
        add(&listing, (cvr_entry){parts->names[i], es[i * stride], remark});
    }
    return listing;
}

static cvr_listing list_sensitivities(const cvarisk_results *results, cvr_arena *arena)
{
    cvr_listing listing = new_listing(arena, cvr_say("Sensitivities of today's adjustment"),
                                      results->sensitivity_count);
    for (size_t i = 0; i < results->sensitivity_count; i++) {
        const cvarisk_sensitivity *row = &results->sensitivities[i];
        const char *step = strcmp(row->kind, "spot") == 0 ? "+1%" : "+1bp";
        char label[2 * CVR_LONGEST_NAME];
        if (strcasecmp(row->factor, row->kind) == 0) /* the rate of a market with no currency */
            snprintf(label, sizeof label, "%s %s", row->kind, step);
        else
            snprintf(label, sizeof label, "%s %s %s", row->factor, row->kind, step);
        add(&listing, (cvr_entry){cvr_arena_string(arena, label), row->delta, NULL});
    }
    return listing;
}

static cvr_listing list_peaks(const cvarisk_exposure *exposure, const cvarisk_value *profiles,
                              cvr_phrase title, cvr_arena *arena)
{
    cvr_listing listing = new_listing(arena, title, exposure->name_count);
    for (size_t i = 0; i < exposure->name_count; i++) {
        const cvarisk_value *profile = profiles + i * exposure->time_count;
        size_t peak = 0;
        for (size_t j = 1; j < exposure->time_count; j++)
            peak = profile[j].estimate > profile[peak].estimate ? j : peak;
        const char *when = cvr_arena_string(arena, cvr_say("at %.3gy", exposure->times[peak]).text);
        add(&listing, (cvr_entry){exposure->names[i], profile[peak], when});
    }
    return listing;
}

cvr_listings cvr_list_figures(const cvr_record *record, cvr_arena *arena)
{
    enum { OTHER_DETAILS = 3 };
    const cvarisk_results *results = record->results;
    const cvarisk_contributions *parts = &results->contributions;
    const cvarisk_exposure *exposure = &results->exposure;
    cvr_listings lists = {list_totals(results, arena), list_cva(results, arena), 0,
                          CVR_NEW(arena, cvr_listing, parts->confidence_count + OTHER_DETAILS)};
    if (!lists.details)
        return lists;
    cvr_listing *next = lists.details;
    for (size_t i = 0; parts->name_count > 0 && i < parts->confidence_count; i++)
        *next++ = list_contributions(parts, i, arena);
    if (results->sensitivity_count > 0)
        *next++ = list_sensitivities(results, arena);
    if (exposure->name_count > 0 && exposure->time_count > 0) {
        *next++ =
            list_peaks(exposure, exposure->expected, cvr_say("Peak expected exposure"), arena);
        *next++ = list_peaks(exposure, exposure->pfe,
                             cvr_say("Peak PFE %.10g%%", 100 * exposure->pfe_confidence), arena);
    }
    lists.detail_count = (size_t)(next - lists.details);
    return lists;
}

static int by_size(const void *left, const void *right)
{
    const cvr_entry *one = left;
    const cvr_entry *other = right;
    int order = CVR_ORDER(fabs(other->value.estimate), fabs(one->value.estimate));
    return order ? order : strcmp(one->label, other->label);
}

void cvr_sort_by_size(cvr_listing *listing)
{
    if (listing->count > 0)
        qsort(listing->entries, listing->count, sizeof *listing->entries, by_size);
}
