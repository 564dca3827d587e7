#include "base/arena.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

enum { CACHE_LINE = 64, SMALL_ALIGNMENT = 16 };

/* Under AddressSanitizer each array gets a block of its own, so that overruns show. */
#ifdef __SANITIZE_ADDRESS__
enum { SMALLEST_BLOCK = 0 };
#else
enum { SMALLEST_BLOCK = 1 << 16 };
#endif

struct cvr_arena_block {
    struct cvr_arena_block *older;
    char *next;
    char *end;
};

static char *align_up(char *address, size_t alignment)
{
    return address + (-(uintptr_t)address & (alignment - 1));
}

static struct cvr_arena_block *add_block(cvr_arena *arena, size_t bytes)
{
    const bool is_own = bytes > SMALLEST_BLOCK / 16;
    size_t capacity = is_own ? bytes : SMALLEST_BLOCK;
    /* One spare line to align the start, and one for vector reads past the end. */
    struct cvr_arena_block *block = calloc(1, sizeof *block + capacity + (size_t)2 * CACHE_LINE);
    if (!block)
        return NULL;
    /* A large array leaves the newest block in use, so that little of any block is wasted. */
    struct cvr_arena_block **place =
        is_own && arena->newest ? &arena->newest->older : &arena->newest;
    block->older = *place;
    block->next = align_up((char *)(block + 1), CACHE_LINE);
    block->end = block->next + capacity;
    *place = block;
    return block;
}

void *cvr_arena_alloc(cvr_arena *arena, size_t count, size_t size)
{
    size_t bytes = 0;
    if (__builtin_mul_overflow(count, size, &bytes) || bytes > SIZE_MAX / 2) {
        arena->failed = true;
        return NULL;
    }
    size_t alignment = bytes >= CACHE_LINE ? CACHE_LINE : SMALL_ALIGNMENT;
    struct cvr_arena_block *block = arena->newest;
    if (!block || block->end - align_up(block->next, alignment) < (ptrdiff_t)bytes)
        block = add_block(arena, bytes);
    if (!block) {
        arena->failed = true;
        return NULL;
    }
    char *start = align_up(block->next, alignment);
    block->next = start + bytes;
    return start;
}

char *cvr_arena_string(cvr_arena *arena, const char *text)
{
    size_t size = strlen(text) + 1;
    char *copy = cvr_arena_alloc(arena, size, 1);
    return copy ? memcpy(copy, text, size) : NULL;
}

void cvr_arena_free(cvr_arena *arena)
{
    while (arena->newest) {
        struct cvr_arena_block *older = arena->newest->older;
        free(arena->newest);
        arena->newest = older;
    }
    arena->failed = false;
}
