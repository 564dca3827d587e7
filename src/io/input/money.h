/* The codes and signs by which files say what currency an amount is in. */
#ifndef CVR_IO_INPUT_MONEY_H
#define CVR_IO_INPUT_MONEY_H

#include <stdbool.h>
#include <stddef.h>

/* Such as EUR or $. Empty if there is none. */
typedef struct {
    char text[8];
} cvr_currency_mark;

/* The ISO codes that are recognised without a market to define them, folded. */
extern const char cvr_currency_codes[];

/* The mark that the first `length` bytes are, or an empty one. */
cvr_currency_mark cvr_mark_of(const char *text, size_t length);

/* Whether two names or marks can mean one currency, as $ and CAD can. */
bool cvr_same_currency(const char *left, const char *right);

#endif
