/* Memory that is freed all at once. A zeroed arena is an empty one. */
#ifndef CVR_BASE_ARENA_H
#define CVR_BASE_ARENA_H

#include <stdbool.h>
#include <stddef.h>

typedef struct {
    struct cvr_arena_block *newest;
    bool failed; /* sticky, so that a run of allocations needs one check */
} cvr_arena;

/* Zeroed memory, or NULL. Arrays of 64 bytes or more start on a cache line, and a vector may be
 * read from any element of any array. */
void *cvr_arena_alloc(cvr_arena *arena, size_t count, size_t size);
char *cvr_arena_string(cvr_arena *arena, const char *text);
void cvr_arena_free(cvr_arena *arena);

#define CVR_NEW(arena, type, count) ((type *)cvr_arena_alloc(arena, count, sizeof(type)))

#endif
