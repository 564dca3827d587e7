/* Reads a case: the YAML file, the CSV files that it names, and overrides. */
#ifndef CVR_IO_INPUT_H
#define CVR_IO_INPUT_H

#include "base/arena.h"
#include "base/error.h"
#include "finance/case.h"

typedef struct {
    const char *name; /* the case file's path as given; a table's as the case file spells it */
    const char *text; /* decoded to UTF-8 */
} cvr_source;

/* One resolved setting, such as {"method.seed", "1"}. The value is YAML that --set accepts. */
typedef struct {
    const char *key;
    const char *value;
    bool may_change; /* between a run and its resumption */
} cvr_setting;

typedef struct {
    cvr_arena arena; /* owns all of the rest */
    cvr_case book;
    const char *as_of;    /* such as 2026-12-21; empty or NULL if the case has none */
    const char *currency; /* the base; likewise */
    size_t source_count;
    cvr_source *sources; /* the case file first */
    size_t override_count;
    const char **overrides;
    size_t setting_count;
    cvr_setting *settings; /* every key under risk and method, defaults too */
    uint64_t book_digest;  /* of all else in the resolved case; blind to spelling and row order */
    size_t note_count;
    const char **notes; /* worth telling once, and no mistake: unused columns, units read */
    size_t warning_count;
    const char **warnings; /* "FILE:LINE: cause": read as documented, but probably a slip */
} cvr_input;

/* Each override is KEY=VALUE. Mistakes give CVARISK_BAD_INPUT and lines "FILE:LINE: cause".
 * Free the input whatever the status. */
cvarisk_status cvr_input_read(const char *path, const char *const *overrides, size_t override_count,
                              cvr_input *input, cvr_error *error);

/* Lets several readers parse one case at once. As each file is needed, `pass` is called with its
 * text by the one that reads files (NULL if that failed), and returns the text to the others. */
typedef struct {
    bool reads_files;
    const char *(*pass)(void *context, const char *text);
    void *context;
} cvr_relay;

cvarisk_status cvr_input_relay(const char *path, const char *const *overrides,
                               size_t override_count, const cvr_relay *relay, cvr_input *input,
                               cvr_error *error);

/* The same from the sources of an earlier read, touching no file. */
cvarisk_status cvr_input_parse(const cvr_source *sources, size_t source_count,
                               const char *const *overrides, size_t override_count,
                               cvr_input *input, cvr_error *error);

/* For a problem that is not a case: only book.request, overrides and settings are filled, and only
 * the request's keys are allowed. */
cvarisk_status cvr_input_request(const char *const *overrides, size_t override_count,
                                 cvr_input *input, cvr_error *error);

/* For a strict run: CVARISK_BAD_INPUT, with a line for each warning, if there are any. */
cvarisk_status cvr_input_refuse_warnings(const cvr_input *input, cvr_error *error);

void cvr_input_free(cvr_input *input);

/* A resolved setting's value, or NULL. */
const char *cvr_setting_value(const cvr_input *input, const char *key);

/* The name by which correlations know a driver. */
const char *cvr_driver_name(const cvr_case *book, size_t driver);

#endif
