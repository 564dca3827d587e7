#include "run/changes.h"

#include "base/array.h"
#include "io/input/text.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_LINES = 3, MOST_BYTES = 160 };

typedef struct {
    const char *start;
    size_t length;
    size_t number;
    bool is_shared;
} line;

typedef struct {
    size_t count;
    line *lines;
} page;

static int by_text(const void *left, const void *right)
{
    const line *a = left;
    const line *b = right;
    int order = memcmp(a->start, b->start, a->length < b->length ? a->length : b->length);
    return order ? order : CVR_ORDER(a->length, b->length);
}

static int by_number(const void *left, const void *right)
{
    const line *a = left;
    const line *b = right;
    return CVR_ORDER(a->number, b->number);
}

static int by_text_then_number(const void *left, const void *right)
{
    int order = by_text(left, right);
    return order ? order : by_number(left, right);
}

/* The lines that are neither blank nor comments, without their indent, sorted by text. */
static page sorted_lines(const char *text, cvr_arena *arena)
{
    page found = {0, CVR_NEW(arena, line, cvr_line_at(text, strlen(text)))};
    for (size_t number = 1; found.lines && *text; number++) {
        text += strspn(text, " \t");
        size_t length = strcspn(text, "\r\n");
        if (length > 0 && *text != '#')
            found.lines[found.count++] = (line){text, length, number, false};
        text += cvr_line_length(text);
    }
    if (found.lines)
        qsort(found.lines, found.count, sizeof(line), by_text_then_number);
    return found;
}

/* Wherever they stand, since the order of rows means nothing. */
static void mark_shared(page one, page other)
{
    for (size_t i = 0, j = 0; i < one.count && j < other.count;) {
        int order = by_text(&one.lines[i], &other.lines[j]);
        if (order == 0)
            one.lines[i].is_shared = other.lines[j].is_shared = true;
        i += order <= 0;
        j += order >= 0;
    }
}

/* Cuts between UTF-8 characters. */
static size_t shown_length(const line *shown)
{
    size_t length = shown->length < MOST_BYTES ? shown->length : MOST_BYTES;
    while (length > 0 && length < shown->length && (shown->start[length] & 0xC0) == 0x80)
        length--;
    return length;
}

static void list_own_lines(const char *file, const char *verb, page own, cvr_error *error)
{
    size_t count = 0;
    qsort(own.lines, own.count, sizeof(line), by_number);
    for (const line *next = own.lines; next < own.lines + own.count; next++) {
        if (next->is_shared || ++count > MOST_LINES)
            continue;
        size_t length = shown_length(next);
        cvr_add_line(error, "  %s:%zu %s: %.*s%s", file, next->number, verb, (int)length,
                     next->start, length < next->length ? "..." : "");
    }
    if (count > MOST_LINES)
        cvr_add_line(error, "  and %zu more like that", count - MOST_LINES);
}

static bool list_changed_lines(const cvr_source *before, const cvr_source *now, cvr_error *error)
{
    cvr_arena arena = {0};
    page old = sorted_lines(before->text, &arena);
    page new = sorted_lines(now->text, &arena);
    bool had_memory = old.lines && new.lines;
    if (had_memory) {
        mark_shared(old, new);
        list_own_lines(before->name, "was", old, error);
        list_own_lines(now->name, "is now", new, error);
    }
    cvr_arena_free(&arena);
    return had_memory;
}

/* The case file, which comes first, may have moved. */
static const cvr_source *counterpart(const cvr_input *own, size_t index, const cvr_input *other)
{
    if (!other->sources || other->source_count == 0)
        return NULL;
    if (index == 0)
        return other->sources;
    for (size_t i = 1; i < other->source_count; i++)
        if (strcmp(other->sources[i].name, own->sources[index].name) == 0)
            return &other->sources[i];
    return NULL;
}

static bool is_setting(const char *override)
{
    return strncmp(override, "risk.", strlen("risk.")) == 0 ||
           strncmp(override, "method.", strlen("method.")) == 0;
}

static void list_own_overrides(const cvr_input *own, const cvr_input *other, const char *remark,
                               cvr_error *error)
{
    for (size_t i = 0; i < own->override_count; i++) {
        bool is_news = !is_setting(own->overrides[i]);
        for (size_t j = 0; is_news && j < other->override_count; j++)
            is_news = strcmp(own->overrides[i], other->overrides[j]) != 0;
        if (is_news)
            cvr_add_line(error, "  --set %.*s %s", MOST_BYTES, own->overrides[i], remark);
    }
}

bool cvr_list_changes(const cvr_input *before, const cvr_input *now, cvr_error *error)
{
    list_own_overrides(before, now, "was given then, and is not now", error);
    list_own_overrides(now, before, "is given now, and was not then", error);
    for (size_t i = 0; i < now->source_count; i++) {
        const cvr_source *old = counterpart(now, i, before);
        if (!old)
            cvr_add_line(error, "  %s is read now, and was not then", now->sources[i].name);
        else if (!list_changed_lines(old, &now->sources[i], error))
            return false;
    }
    return true;
}
