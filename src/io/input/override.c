#include "io/input/override.h"

#include "io/input/document.h"
#include "io/input/tables.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

typedef struct {
    const char *text;
    bool quoted;
} part;

typedef struct {
    cvr_reader *reader;
    cvr_node place;
    size_t part_count;
    part parts[CVR_MAX_DEPTH];
    const cvr_node *value;
} change;

typedef int comparison(const char *left, const char *right);

static bool is_called(const cvr_node *row, const char *name, comparison *differs)
{
    for (const cvr_node *cell = row->first; cell; cell = cell->next)
        if (differs(cell->text, name) == 0 &&
            (cell->origin->labels || cvr_is_one_of(cell->key, "name id")))
            return true;
    return false;
}

/* Ids may differ by their letter case alone, so the exact spelling comes first. */
static cvr_node *find_item(const change *set, const cvr_node *list, part wanted)
{
    bool is_index = !wanted.quoted && wanted.text[strspn(wanted.text, "0123456789")] == '\0';
    unsigned long long index = strtoull(wanted.text, NULL, 10);
    size_t count = 0;
    for (cvr_node *item = list->first; item; item = item->next, count++)
        if (is_index ? count == index : is_called(item, wanted.text, strcmp))
            return item;
    for (cvr_node *item = list->first; item && !is_index; item = item->next)
        if (is_called(item, wanted.text, strcasecmp))
            return item;
    cvr_report(set->reader, &set->place,
               "'%.60s' has no item '%.60s'; it has %zu, numbered from 0. Put a name in quotes if "
               "it holds a dot, or is a number",
               list->key, wanted.text, count);
    return NULL;
}

static cvr_node *find_or_add_key(const change *set, cvr_node *map, const char *key)
{
    cvr_node *child = cvr_node_find(map, key);
    if (child)
        return child;
    child = cvr_node_new(set->reader, CVR_EMPTY, set->place.origin, 0);
    if (child)
        cvr_node_prepend(map, child, key);
    return child;
}

/* Follows the key's parts from this one on. */
static void apply(const change *set, cvr_node *node, size_t depth)
{
    if (!node || node->kind == CVR_BROKEN)
        return;
    if (depth == set->part_count) {
        const cvr_node *copy = cvr_node_copy(set->reader, set->value);
        if (copy)
            cvr_node_become(node, copy);
        return;
    }
    const cvr_schema *table = depth <= 2 ? cvr_table_schema(set->reader, node->key) : NULL;
    if (table)
        cvr_table_load(set->reader, table, node);
    part next = set->parts[depth];
    if (node->kind == CVR_SCALAR) {
        cvr_report(set->reader, &set->place, "'%.60s' is a single value, with no '%.60s' in it",
                   node->key, next.text);
    } else if (!next.quoted && strcmp(next.text, "*") == 0) {
        if (!node->first && node->kind != CVR_BROKEN)
            cvr_report(set->reader, &set->place, "'%.60s' has no items", node->key);
        for (cvr_node *item = node->first; item; item = item->next)
            apply(set, item, depth + 1);
    } else if (node->kind != CVR_BROKEN) {
        apply(set,
              node->kind == CVR_LIST ? find_item(set, node, next)
                                     : find_or_add_key(set, node, next.text),
              depth + 1);
    }
}

/* Cuts the key into parts, in place. Returns the value's text, or NULL after a mistake. */
static const char *split(change *set, char *text)
{
    for (char mark = '.'; mark == '.';) {
        text += strspn(text, " ");
        char *quote = *text == '"' || *text == '\'' ? strchr(text + 1, *text) : NULL;
        bool quoted = quote && (quote[1] == '.' || quote[1] == '=');
        char *end = quoted ? quote + 1 : text + strcspn(text, ".=");
        mark = *end;
        end[quoted ? -1 : 0] = '\0';
        text += quoted;
        cvr_tidy(text);
        /* No value is more likely a shell variable that is not set than a wish for the default. */
        const char *flaw = NULL;
        if (!mark || (mark == '=' && end[1 + strspn(end + 1, " ")] == '\0'))
            flaw = "expected KEY=VALUE, such as method.tolerance=0.005";
        else if (!*text)
            flaw = "the key has an empty part";
        else if (set->part_count == CVR_MAX_DEPTH)
            flaw = "the key has too many parts";
        if (flaw) {
            cvr_report(set->reader, &set->place, "%s", flaw);
            return NULL;
        }
        set->parts[set->part_count++] = (part){text, quoted};
        text = end + 1;
    }
    return text;
}

void cvr_override_apply(cvr_reader *reader, cvr_node *root, const char *override)
{
    char name[128] = "";
    cvr_append(name, sizeof name, "--set %s", override);
    change set = {.reader = reader};
    set.place.origin = cvr_origin_new(reader, cvr_arena_string(&reader->scratch, name));
    char *text = cvr_arena_string(&reader->scratch, override);
    const char *value = set.place.origin && text ? split(&set, text) : NULL;
    set.value = value ? cvr_fragment_parse(reader, value, &set.place) : NULL;
    if (set.value)
        apply(&set, root, 0);
}
