#include "cli/json.h"

#include <inttypes.h>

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

cvr_phrase cvr_scalar_text(cvr_kind kind, const void *value)
{
    switch (kind) {
    case CVR_REAL:
        return cvr_every_digit(*(const double *)value);
    case CVR_INTEGER:
        return cvr_say("%" PRId64, *(const int64_t *)value);
    case CVR_UNSIGNED:
        return cvr_say("%" PRIu64, *(const uint64_t *)value);
    default:
        return cvr_say("%s", *(const bool *)value ? "true" : "false");
    }
}

static void print_value(cvr_kind kind, const void *value)
{
    if (kind == CVR_TEXT)
        print_text(*(const char *const *)value);
    else
        printf("%s", cvr_scalar_text(kind, value).text);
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

void cvr_print_json(const cvr_record *record, cvr_error *error)
{
    json_printer printer = {{begin_object, end_object, print_item, .error = error}, 1, true};
    cvr_contents contents = cvr_contents_of(record);
    putchar('{');
    cvr_walk_contents(&printer.visitor, &contents);
    printf("\n}\n");
}
