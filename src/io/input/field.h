/* Keys and their values. A section of the case file, a YAML row and a CSV row are all read here,
 * against a schema. After a mistake a number is NaN and anything else NULL or CVR_NOT_FOUND, so
 * that the caller can go on without reporting it a second time. */
#ifndef CVR_IO_INPUT_FIELD_H
#define CVR_IO_INPUT_FIELD_H

#include "io/input/reader.h"

/* A schema leaves out the members that a field does not need. */
#pragma GCC diagnostic ignored "-Wmissing-field-initializers"

#define CVR_NOT_FOUND SIZE_MAX

typedef enum {
    CVR_TEXT, /* or anything else that is no number */
    CVR_AMOUNT,
    CVR_MONEY, /* may carry a currency's code or sign */
    CVR_WHOLE,
    CVR_FRACTION, /* may carry % or bp */
    CVR_DURATION, /* may carry d, w, m or y */
    CVR_TIME      /* a duration, or a date */
} cvr_field_kind;

enum {
    CVR_REQUIRED = 1 << 0,
    CVR_ABOVE = 1 << 1, /* the range leaves out its lowest */
    CVR_BELOW = 1 << 2, /* and its highest */
    CVR_EVEN = 1 << 3,
    CVR_SMALL = 1 << 4,      /* beyond 1 it needs a unit, since one was more likely forgotten */
    CVR_MAPPED = 1 << 5,     /* may be a map */
    CVR_CURVE = 1 << 6,      /* may be a map by tenor, or a column for each tenor */
    CVR_MAY_PASS = 1 << 7,   /* a date may be in the past */
    CVR_NAME = 1 << 8,       /* any text is a value, even NA */
    CVR_TENOR = 1 << 9,      /* only in CSV: rows of one name are the points of its first curve */
    CVR_DESCRIBES = 1 << 10, /* a CSV file may fill it in rows to which it does not apply */
    CVR_QUIET = 1 << 11,     /* a heading that is nearly the key is left to clues.c */
    CVR_ROUNDED = 1 << 12,   /* a value that rounding has put just out of range is brought in */
    CVR_ALWAYS = 1 << 13     /* it is optional, but applies to every row */
};

typedef struct {
    const char *key;
    cvr_field_kind kind;
    unsigned flags;
    double lowest;
    double highest;
    const char *synonyms; /* folded words that a CSV heading may use; after a |, the loose ones */
    double plausible;     /* if not 0: a larger number with no unit is probably a slip */
} cvr_field;

enum { CVR_MAX_FIELDS = 64 };

/* The most that rounding does to a number near 1, even in single precision. */
#define CVR_ROUNDING 1e-6

typedef struct {
    const char *what; /* such as "a trade" */
    const cvr_field *fields;
    size_t count;
    bool positional;                            /* a row may be a list of the values in order */
    const char *(*section_of)(const char *key); /* where a misplaced key belongs; may be NULL */
    const char *table;                          /* its key, if this is the schema of a table */
} cvr_schema;

typedef struct {
    cvr_reader *reader;
    const cvr_schema *schema;
    const cvr_node *node;
    cvr_node *cells[CVR_MAX_FIELDS]; /* NULL where absent or empty */
    uint64_t mistaken;               /* a bit for each that is misspelt, or needed and missing */
} cvr_row;

/* Matches keys to fields, and reports those that are unknown, repeated or missing. With no node,
 * every field is absent. */
void cvr_row_open(cvr_row *row, cvr_reader *reader, const cvr_schema *schema, const cvr_node *node);

/* The same, but a field that the node lacks takes its value from `defaults`, which may be NULL. */
void cvr_row_open_over(cvr_row *row, cvr_reader *reader, const cvr_schema *schema,
                       const cvr_node *node, const cvr_row *defaults);

size_t cvr_field_index(const cvr_schema *schema, const char *key);

/* The field that a bare tenor, as a heading or in a column of tenors, belongs to; or NULL. */
const cvr_field *cvr_first_curve(const cvr_schema *schema);

/* Whether the field is there, or was meant to be. */
bool cvr_row_has(const cvr_row *row, size_t field);
bool cvr_row_is_mistaken(const cvr_row *row, size_t field);

/* Reports a field that is absent though `who` needs it. */
void cvr_row_require(cvr_row *row, size_t field, const char *who);

/* Adds how `defaults` could give the field to every row, where one value might suit them all. */
void cvr_hint_defaults(cvr_mistake *mistake, const cvr_schema *schema, size_t field);

/* Drops a field that does not apply to `who`, and reports it unless it is a default, a 0, or a CSV
 * cell that only describes. */
cvr_mistake *cvr_row_forbid(cvr_row *row, size_t field, const char *who);

double cvr_row_number(const cvr_row *row, size_t field, double if_absent);
const char *cvr_row_name(const cvr_row *row, size_t field);

/* The words that a field allows, by index; NULL past the last. */
typedef const char *cvr_vocabulary(size_t index);
size_t cvr_row_word(const cvr_row *row, size_t field, cvr_vocabulary *words, size_t if_absent);

bool cvr_row_switch(const cvr_row *row, size_t field);

/* The words for on and off, alternately. */
const char *cvr_switch_word(size_t index);

bool cvr_unit_suits(cvr_unit unit, cvr_field_kind kind);

double cvr_read_number(cvr_reader *reader, const cvr_field *field, const cvr_node *node);
const char *cvr_read_text(cvr_reader *reader, const char *key, const cvr_node *node);

/* Whether the node is written as a date, rather than as a time. */
bool cvr_is_date(const cvr_node *node);

/* The date as a count of days. */
double cvr_read_date(cvr_reader *reader, const char *key, const cvr_node *node);

#endif
