/* The types of trade, and what their readers share. */
#ifndef CVR_IO_INPUT_TRADE_TYPES_H
#define CVR_IO_INPUT_TRADE_TYPES_H

#include "io/input/book.h"
#include "io/input/position.h"

#define CVR_KEY(name) ((uint64_t)1 << TRADE_##name)

/* A type of trade, with a bit for each key that it needs and each other that it may have. */
typedef struct {
    const char *name;
    uint64_t needs;
    uint64_t allows;
    cvr_product product;
    void (*read)(cvr_draft *draft, cvr_row *row, cvr_trade *trade);
} cvr_trade_type;

enum { CVR_TYPES_WITH_LEGS = 7 };

/* The index of a type on assets is that of its payoff, and past the last it has no name. */
cvr_trade_type cvr_type_on_assets(size_t index);
cvr_trade_type cvr_type_with_legs(size_t index);

#endif
