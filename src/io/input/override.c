#include "io/input/override.h"

#include "io/input/document.h"
#include "io/input/tables.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool is_called(const cvr_node *row, const char *name)
{
    const cvr_node *label = cvr_node_find(row, "name");
    label = label ? label : cvr_node_find(row, "id");
    return label && strcasecmp(label->text, name) == 0;
}

static cvr_node *find_item(cvr_reader *reader, const cvr_node *list, const char *part,
                           const cvr_node *place)
{
    bool is_index = part[strspn(part, "0123456789")] == '\0';
    unsigned long long wanted = strtoull(part, NULL, 10);
    size_t count = 0;
    for (cvr_node *item = list->first; item; item = item->next, count++)
        if (is_index ? count == wanted : is_called(item, part))
            return item;
    cvr_report(reader, place, "'%.60s' has no item '%.60s'; it has %zu, numbered from 0", list->key,
               part, count);
    return NULL;
}

static cvr_node *find_or_add_key(cvr_reader *reader, cvr_node *map, const char *key,
                                 const cvr_node *place)
{
    cvr_node *child = cvr_node_find(map, key);
    if (child)
        return child;
    child = cvr_node_new(reader, CVR_EMPTY, place->origin, 0);
    if (child) {
        child->key = key;
        child->next = map->first;
        map->first = child;
        map->kind = CVR_MAP;
    }
    return child;
}

static cvr_node *descend(cvr_reader *reader, cvr_node *parent, const char *part,
                         const cvr_node *place)
{
    const cvr_schema *table = cvr_table_schema(reader, parent->key);
    if (table)
        cvr_table_load(reader, table, parent);
    if (parent->kind == CVR_LIST)
        return find_item(reader, parent, part, place);
    if (parent->kind == CVR_MAP || parent->kind == CVR_EMPTY)
        return find_or_add_key(reader, parent, part, place);
    if (parent->kind == CVR_SCALAR)
        cvr_report(reader, place, "'%.60s' is a single value, with no '%.60s' in it", parent->key,
                   part);
    return NULL;
}

static cvr_node *follow(cvr_reader *reader, cvr_node *node, char *path, const cvr_node *place)
{
    for (char *part = path; node && part;) {
        char *dot = strchr(part, '.');
        if (dot)
            *dot = '\0';
        cvr_tidy(part);
        if (!*part) {
            cvr_report(reader, place, "the key has an empty part");
            return NULL;
        }
        node = descend(reader, node, part, place);
        part = dot ? dot + 1 : NULL;
    }
    return node;
}

void cvr_override_apply(cvr_reader *reader, cvr_node *root, const char *override)
{
    char name[128] = "";
    cvr_append(name, sizeof name, "--set %s", override);
    cvr_node place = {.origin = cvr_origin_new(reader, cvr_arena_string(&reader->scratch, name))};
    char *key = cvr_arena_string(&reader->scratch, override);
    if (!place.origin || !key)
        return;
    char *equals = strchr(key, '=');
    /* An empty value is more likely a shell variable that is not set than a wish for the default.
     */
    if (!equals || equals[1 + strspn(equals + 1, " ")] == '\0') {
        cvr_report(reader, &place, "expected KEY=VALUE, such as method.tolerance=0.005");
        return;
    }
    *equals = '\0';
    const cvr_node *value = cvr_fragment_parse(reader, equals + 1, &place);
    cvr_node *target = value ? follow(reader, root, key, &place) : NULL;
    if (target)
        cvr_node_become(target, value);
}
