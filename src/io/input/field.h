/* Keys and their values. A section of the case file, a YAML row and a CSV row are all read here,
 * against a schema. After a mistake a number is NaN and anything else NULL or CVR_NOT_FOUND, so
 * that the caller can go on without reporting it a second time. */
#ifndef CVR_IO_INPUT_FIELD_H
#define CVR_IO_INPUT_FIELD_H

#include "io/input/reader.h"

#define CVR_NOT_FOUND SIZE_MAX

typedef enum {
    CVR_TEXT, /* or anything else that is no number */
    CVR_AMOUNT,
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
    CVR_SMALL = 1 << 4,     /* beyond 1 it needs a unit, since one was more likely forgotten */
    CVR_CURVE = 1 << 5,     /* may be a map by tenor, or a column for each tenor */
    CVR_WEIGHTS = 1 << 6,   /* may be a map by name */
    CVR_DESCRIBES = 1 << 7, /* a CSV file may fill it in rows to which it does not apply */
    CVR_MAY_PASS = 1 << 8,  /* a date may be in the past */
};

typedef struct {
    const char *key;
    cvr_field_kind kind;
    unsigned flags;
    double lowest;
    double highest;
    const char *synonyms; /* folded words that a CSV heading may use */
    double plausible;     /* if not 0: a larger number with no unit is probably a slip */
} cvr_field;

enum { CVR_MAX_FIELDS = 48 };

typedef struct {
    const char *what; /* such as "a trade" */
    const cvr_field *fields;
    size_t count;
    bool positional;                            /* a row may be a list of the values in order */
    const char *(*section_of)(const char *key); /* where a misplaced key belongs; may be NULL */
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

/* Whether the field is there, or was meant to be. */
bool cvr_row_has(const cvr_row *row, size_t field);
bool cvr_row_is_mistaken(const cvr_row *row, size_t field);

/* Reports a field that is absent though `who` needs it. */
void cvr_row_require(cvr_row *row, size_t field, const char *who);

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
