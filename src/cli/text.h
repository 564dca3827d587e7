/* Text and numbers as people read them. */
#ifndef CVR_CLI_TEXT_H
#define CVR_CLI_TEXT_H

#include <stdbool.h>
#include <stdio.h>

/* The columns that UTF-8 text takes on a terminal: two for a kanji, none for a combining accent. */
int cvr_text_width(const char *text);

/* Pads on the right. A control character is printed as '?', so that it cannot act on a terminal. */
void cvr_print_padded(FILE *stream, const char *text, int width);

typedef struct {
    char text[64];
} cvr_phrase;

cvr_phrase cvr_say(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* No more digits than it takes to read back the same double. */
cvr_phrase cvr_every_digit(double value);

/* Whether a person is sure to be reading, and so amounts may have separators. */
bool cvr_is_for_a_person(FILE *stream);

typedef struct {
    cvr_phrase estimate;
    cvr_phrase error;
    cvr_phrase percentage; /* the error's, of the estimate; empty unless it is small and not 0 */
} cvr_rounded;

/* The error gets two digits, and the estimate ends at the same place. */
cvr_rounded cvr_round(double estimate, double error, bool with_separators);

#endif
