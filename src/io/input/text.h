/* Text as people type it: lookalike characters, letter case and slips of the finger. */
#ifndef CVR_IO_INPUT_TEXT_H
#define CVR_IO_INPUT_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CVR_LONGEST_NAME = 200 };

/* The length of the UTF-8 character that starts the string, or 0 if it is malformed. */
size_t cvr_utf8_character(const char *text, uint32_t *code);

/* The length of the first line with its end, which is LF, CRLF or CR. */
size_t cvr_line_length(const char *text);
uint32_t cvr_line_at(const char *text, size_t offset);

/* Trims in place, and gives one spelling to what looks alike: odd spaces, control characters,
 * full-width forms, the minus sign, and accents stored apart from their letters. */
void cvr_tidy(char *text);

/* A key without its letter case or what stands between its words, cut to fit. */
typedef struct {
    char text[64];
} cvr_folded;

cvr_folded cvr_fold(const char *text);
bool cvr_folds_alike(const char *left, const char *right);

/* Whether the text folds to one of the words, which are folded and separated by spaces. */
bool cvr_is_one_of(const char *text, const char *words);
bool cvr_is_listed(const cvr_folded *folded, const char *words);

/* The same, but *word may stand anywhere in the text, and ~word may be slightly mistyped. */
bool cvr_is_like(const char *text, const char *patterns);

/* What R and pandas write for a missing value. */
bool cvr_is_placeholder(const char *text);

/* Copies the first of the words and returns the rest, or NULL when there is none. */
const char *cvr_next_word(const char *words, cvr_folded *word);

/* Finds the candidate that a mistyped word most likely meant. Start with only `typed` set. */
typedef struct {
    const char *typed;
    const char *nearest; /* NULL while no candidate is near */
    size_t distance;
} cvr_guess;

/* True if the candidate is now the nearest. */
bool cvr_guess_try(cvr_guess *guess, const char *candidate);

/* Appends to a string, cutting it to fit. */
void cvr_append(char *buffer, size_t size, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* What stands before an item of a list such as "a, b and c"; `last` is " and " there. */
const char *cvr_joint(size_t index, size_t count, const char *last);

#endif
