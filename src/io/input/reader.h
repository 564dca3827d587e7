/* What the parts of the reader share. YAML files, CSV files and overrides all become one tree of
 * nodes, each of which knows where it came from; the case is then read from that tree. */
#ifndef CVR_IO_INPUT_READER_H
#define CVR_IO_INPUT_READER_H

#include "base/array.h"
#include "io/input.h"
#include "io/input/date.h"
#include "io/input/number.h"
#include "io/input/text.h"

/* How sure it is that a column holds the field that it was matched to. */
typedef enum {
    CVR_BY_KEY,
    CVR_BY_SYNONYM,
    CVR_BY_LOOSE_SYNONYM, /* a word that has other meanings too */
    CVR_BY_GUESS          /* its values may confirm what the row says, but not change it */
} cvr_match;

/* A file, a column of one, or an override, with the way in which it writes values. */
typedef struct {
    const char *name;
    cvr_number_style style;
    cvr_date_order date_order;

    const struct cvr_node *heading; /* this and the rest are for a column */
    cvr_match match;
    bool unit_unknown;
    bool labels; /* it is not used, but could name the rows */

    uint64_t columns; /* of a CSV table: a bit for each field that has one */
} cvr_origin;

typedef enum {
    CVR_EMPTY,
    CVR_SCALAR,
    CVR_LIST,
    CVR_MAP,
    CVR_BROKEN /* its mistake has been reported, and nothing more is said of it */
} cvr_node_kind;

typedef struct cvr_node {
    const cvr_origin *origin;
    const char *key;  /* in a map */
    const char *text; /* tidied; empty unless this is a scalar */
    struct cvr_node *first;
    struct cvr_node *next;
    uint32_t line;   /* 0 in an override */
    uint16_t column; /* of a CSV cell; for a CSV row, how many it has, empty ones too */
    uint8_t kind;
    bool merged : 1;     /* brought in by YAML's << key, so it yields to an earlier key */
    bool glued : 1;      /* follows a comma with no space, as does the 500 of [1,500] */
    bool commented : 1;  /* a CSV row that starts with a comment's mark, outside quotes */
    bool spare : 1;      /* a cell that is not used; or a row that the case may not need */
    bool is_default : 1; /* a value under `defaults` */
} cvr_node;

enum {
    CVR_MAX_VALUES = 10000000,
    CVR_MAX_MISTAKES = 20,
    CVR_MAX_NOTES = 64,
    CVR_MAX_SOURCES = 256
};

typedef struct {
    const char *file;
    uint32_t lines[4]; /* the first few on which it is made */
    size_t line_count;
    char cause[400];
    char hint[400];
} cvr_mistake;

typedef struct {
    size_t unlisted_count;
    size_t count;
    cvr_mistake listed[CVR_MAX_MISTAKES];
} cvr_findings;

typedef struct {
    cvr_input *input;
    cvr_arena scratch; /* holds the tree */
    size_t value_count;

    const cvr_source *given; /* if not NULL, these stand in for the file system */
    size_t given_count;
    const cvr_relay *relay; /* or NULL */

    const cvr_node *defaults; /* that section of the case, or NULL */
    bool has_as_of;
    double as_of; /* as cvr_date counts days; NaN if it was mistaken */

    bool currencies_unknown; /* after a mistake, so that any name of one may yet be right */

    /* While the base has no name: the first mark on an amount in it, which all must share. */
    const char *sole_currency;
    const cvr_node *sole_currency_at;

    size_t mistake_count; /* all that were found, repeats too */
    cvr_findings mistakes;
    cvr_findings warnings;
} cvr_reader;

/* Records a mistake at a node. One that repeats another only adds its line to that. The result is
 * NULL unless the mistake is newly listed, so that a costly hint is worked out only if needed. */
cvr_mistake *cvr_report(cvr_reader *reader, const cvr_node *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* The same for what is read as documented, but is probably a slip. */
cvr_mistake *cvr_warn(cvr_reader *reader, const cvr_node *at, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Adds to the end of a mistake, which may be NULL. */
void cvr_hint(cvr_mistake *mistake, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Adds "; did you mean...?" if the guess found anything. */
void cvr_hint_guess(cvr_mistake *mistake, const cvr_guess *guess);

/* Adds a second place, as seen from the mistake's: "line 7", or "parties.csv:7". */
void cvr_hint_place(cvr_mistake *mistake, const char *before, const cvr_node *other);

void cvr_note(cvr_reader *reader, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* The status of the whole read, with the mistakes in the order of their lines. Puts the warnings
 * in the input. */
cvarisk_status cvr_verdict(cvr_reader *reader, cvr_error *error);

/* A node with no key and no text. NULL if memory ran out or the input has too many values. */
cvr_node *cvr_node_new(cvr_reader *reader, cvr_node_kind kind, const cvr_origin *origin,
                       uint32_t line);

/* The same with a tidied copy of the text, which makes it a scalar unless nothing is left. */
cvr_node *cvr_node_of_text(cvr_reader *reader, const cvr_origin *origin, uint32_t line,
                           const char *text, size_t length);

/* Gives a node the content and place of another, and keeps its position in the tree. */
void cvr_node_become(cvr_node *node, const cvr_node *other);

/* A copy of the node and all below it, with no next; or NULL. */
cvr_node *cvr_node_copy(cvr_reader *reader, const cvr_node *original);

void cvr_node_prepend(cvr_node *map, cvr_node *child, const char *key);

size_t cvr_node_count(const cvr_node *parent);

/* The first child of a map with this key, whatever its letter case, or NULL. */
cvr_node *cvr_node_find(const cvr_node *map, const char *key);

/* An origin that writes values as YAML does, or NULL. The name is not copied. */
cvr_origin *cvr_origin_new(cvr_reader *reader, const char *name);

#endif
