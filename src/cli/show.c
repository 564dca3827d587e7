#include "cli/show.h"

#include "cli/summary.h"
#include "io/results/layout.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

/* Prints groups as objects, and their attributes and arrays as members. */
typedef struct {
    cvr_visitor visitor;
    int depth;
    bool is_empty; /* the current object, so far */
} json_printer;

static void print_text(const char *text)
{
    putchar('"');
    for (const unsigned char *next = (const unsigned char *)text; *next; next++) {
        if (*next == '"' || *next == '\\')
            printf("\\%c", *next);
        else if (*next == '\n')
            printf("\\n");
        else if (*next < ' ')
            printf("\\u%04x", *next);
        else
            putchar(*next);
    }
    putchar('"');
}

/* No more digits than it takes to read back the same double. */
static void print_real(double value)
{
    char text[32];
    for (int digits = 15; digits <= 17; digits++) {
        snprintf(text, sizeof text, "%.*g", digits, value);
        if (strtod(text, NULL) == value)
            break;
    }
    printf("%s%s", text, strpbrk(text, ".e") ? "" : ".0");
}

static void print_value(cvr_kind kind, const void *value)
{
    switch (kind) {
    case CVR_REAL:
        print_real(*(const double *)value);
        break;
    case CVR_INTEGER:
        printf("%" PRId64, *(const int64_t *)value);
        break;
    case CVR_UNSIGNED:
        printf("%" PRIu64, *(const uint64_t *)value);
        break;
    case CVR_FLAG:
        printf("%s", *(const bool *)value ? "true" : "false");
        break;
    case CVR_TEXT:
        print_text(*(const char *const *)value);
        break;
    }
}

static void begin_member(json_printer *printer, const char *name)
{
    printf("%s\n%*s\"%s\": ", printer->is_empty ? "" : ",", 2 * printer->depth, "", name);
    printer->is_empty = false;
}

static void print_list(const cvr_item *item, size_t first, size_t count)
{
    putchar('[');
    for (size_t i = 0; i < count; i++) {
        printf("%s", i ? ", " : "");
        print_value(item->kind, cvr_item_value(item, first + i));
    }
    putchar(']');
}

static void print_item(cvr_visitor *visitor, const cvr_item *item)
{
    begin_member((json_printer *)visitor, item->name);
    if (cvr_item_is_scalar(item)) {
        print_value(item->kind, item->first);
    } else if (!item->second_axis) {
        print_list(item, 0, item->count);
    } else {
        for (size_t first = 0; first < item->count; first += item->row_length) {
            printf("%s", first ? ", " : "[");
            print_list(item, first, item->row_length);
        }
        putchar(']');
    }
}

static void begin_object(cvr_visitor *visitor, const char *name)
{
    json_printer *printer = (json_printer *)visitor;
    begin_member(printer, name);
    putchar('{');
    printer->depth++;
    printer->is_empty = true;
}

static void end_object(cvr_visitor *visitor)
{
    json_printer *printer = (json_printer *)visitor;
    printer->depth--;
    if (!printer->is_empty)
        printf("\n%*s", 2 * printer->depth, "");
    putchar('}');
    printer->is_empty = false;
}

static void print_json(const cvr_record *record, cvr_error *error)
{
    json_printer printer = {{begin_object, end_object, print_item, .error = error}, 1, true};
    cvr_contents contents = cvr_contents_of(record);
    putchar('{');
    cvr_walk_contents(&printer.visitor, &contents);
    printf("\n}\n");
}

cvarisk_status cvr_show(const char *path, bool json, cvr_error *error)
{
    cvr_arena arena = {0};
    cvr_record record;
    cvarisk_status status = cvr_results_read(path, false, &arena, &record, error);
    if (status == CVARISK_OK) {
        if (record.origin.edited)
            fprintf(stderr, "%s: another program has rewritten this file since the run\n", path);
        if (json)
            print_json(&record, error);
        else
            cvr_print_summary(stdout, &record);
    }
    cvr_arena_free(&arena);
    return status;
}
