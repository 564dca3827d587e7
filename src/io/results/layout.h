/* The layout of the results file, stated once. A walk shows every group, attribute and array to a
 * visitor, which writes it, reads it or prints it. */
#ifndef CVR_IO_RESULTS_LAYOUT_H
#define CVR_IO_RESULTS_LAYOUT_H

#include "io/results.h"

#define CVR_FORMAT_NAME "cvarisk"

/* In memory: double, int64_t, uint64_t, bool, and char * to UTF-8, where NULL is empty. */
typedef enum { CVR_REAL, CVR_INTEGER, CVR_UNSIGNED, CVR_FLAG, CVR_TEXT } cvr_kind;

size_t cvr_kind_size(cvr_kind kind);

/* An attribute or an array of the current group. */
typedef struct {
    const char *name;
    const char *long_name; /* NULL for an attribute */
    const char *axis;      /* an array's dimension scale, perhaps itself; NULL for a scalar */
    cvr_kind kind;
    size_t count;
    size_t stride; /* in bytes */
    void *first;
    /* A matrix has a second scale. Its values go row by row, and `count` is of them all. */
    const char *second_axis;
    size_t row_length;
} cvr_item;

static inline void *cvr_item_value(const cvr_item *item, size_t index)
{
    return (char *)item->first + index * item->stride;
}

static inline bool cvr_item_is_scalar(const cvr_item *item)
{
    return !item->axis && item->count == 1;
}

/* A visitor is the first member of a struct with the rest of its state. */
typedef struct cvr_visitor cvr_visitor;
struct cvr_visitor {
    void (*enter)(cvr_visitor *visitor, const char *group);
    void (*leave)(cvr_visitor *visitor);
    void (*visit)(cvr_visitor *visitor, const cvr_item *item);

    /* Only a visitor that fills the items has these three. */
    bool (*has)(cvr_visitor *visitor, const char *name);
    size_t (*length)(cvr_visitor *visitor, const char *array);
    cvr_arena *arena;

    bool failed; /* sticky: no more items are visited */
    cvr_error *error;
};

/* Keeps the first reason. */
void cvr_visitor_fail(cvr_visitor *visitor, const char *format, ...)
    __attribute__((format(printf, 2, 3)));

/* A record with copies of the structs that it points to, since a walk may write to them. */
typedef struct {
    cvr_record record;
    cvarisk_results results;
    cvr_input input;
} cvr_contents;

cvr_contents cvr_contents_of(const cvr_record *record);

/* All but /state. A number that is not finite fails the walk. */
void cvr_walk_contents(cvr_visitor *visitor, cvr_contents *contents);

/* /state. The arena holds the saved form, and a state that is read. A state of another sampling
 * version is left unread. */
void cvr_walk_state(cvr_visitor *visitor, cvr_origin *origin, cvr_state *state, cvr_arena *arena);

#endif
