/* A run's figures as lists of labelled values, for the summary and the comparison. */
#ifndef CVR_CLI_FIGURES_H
#define CVR_CLI_FIGURES_H

#include "base/arena.h"
#include "cli/text.h"
#include "io/results.h"

typedef struct {
    const char *label;
    cvarisk_value value;
    const char *remark; /* or NULL */
} cvr_entry;

typedef struct {
    const char *title;
    size_t count;
    cvr_entry *entries;
    bool is_redundant; /* its one entry is a total */
} cvr_listing;

typedef struct {
    cvr_listing totals; /* of the loss, then today's values */
    cvr_listing cva;    /* by counterparty */
    size_t detail_count;
    cvr_listing *details; /* contributions, sensitivities and peaks of exposure */
} cvr_listings;

/* Incomplete if the arena has failed. */
cvr_listings cvr_list_figures(const cvr_record *record, cvr_arena *arena);

/* By falling size, and then by label. */
void cvr_sort_by_size(cvr_listing *listing);

#endif
