#include "io/input/reader.h"

#include <string.h>

cvr_node *cvr_node_new(cvr_reader *reader, cvr_node_kind kind, const cvr_origin *origin,
                       uint32_t line)
{
    cvr_node blank = {.origin = origin, .key = "", .text = "", .line = line, .kind = (uint8_t)kind};
    if (reader->value_count++ == CVR_MAX_VALUES)
        cvr_report(reader, &(cvr_node){.origin = origin, .line = line},
                   "the case passes the limit of %d values", CVR_MAX_VALUES);
    if (reader->value_count > CVR_MAX_VALUES)
        return NULL;
    cvr_node *node = CVR_NEW(&reader->scratch, cvr_node, 1);
    if (node)
        *node = blank;
    return node;
}

cvr_node *cvr_node_of_text(cvr_reader *reader, const cvr_origin *origin, uint32_t line,
                           const char *text, size_t length)
{
    cvr_node *node = cvr_node_new(reader, CVR_EMPTY, origin, line);
    if (!node || length == 0)
        return node;
    char *copy = CVR_NEW(&reader->scratch, char, length + 1);
    if (!copy)
        return NULL;
    memcpy(copy, text, length);
    for (size_t i = 0; i < length; i++)
        if (!copy[i])
            copy[i] = ' '; /* YAML can escape a NUL, which would hide the rest */
    cvr_tidy(copy);
    node->text = copy;
    node->kind = *copy ? CVR_SCALAR : CVR_EMPTY;
    return node;
}

void cvr_node_become(cvr_node *node, const cvr_node *other)
{
    node->origin = other->origin;
    node->text = other->text;
    node->first = other->first;
    node->line = other->line;
    node->kind = other->kind;
}

cvr_node *cvr_node_copy(cvr_reader *reader, const cvr_node *original)
{
    cvr_node *copy = cvr_node_new(reader, CVR_EMPTY, original->origin, original->line);
    if (!copy)
        return NULL;
    *copy = *original;
    copy->next = NULL;
    cvr_node **end = &copy->first;
    for (const cvr_node *child = original->first; child; child = child->next) {
        *end = cvr_node_copy(reader, child);
        if (!*end)
            return NULL;
        end = &(*end)->next;
    }
    return copy;
}

void cvr_node_prepend(cvr_node *map, cvr_node *child, const char *key)
{
    child->key = key;
    child->next = map->first;
    map->first = child;
    map->kind = CVR_MAP;
}

size_t cvr_node_count(const cvr_node *parent)
{
    size_t count = 0;
    for (const cvr_node *child = parent->first; child; child = child->next)
        count++;
    return count;
}

cvr_node *cvr_node_find(const cvr_node *map, const char *key)
{
    cvr_node *child = map->kind == CVR_MAP ? map->first : NULL;
    while (child && !cvr_folds_alike(child->key, key))
        child = child->next;
    return child;
}

cvr_origin *cvr_origin_new(cvr_reader *reader, const char *name)
{
    cvr_origin *origin = name ? CVR_NEW(&reader->scratch, cvr_origin, 1) : NULL;
    if (origin)
        *origin = (cvr_origin){.name = name, .style.decimal_mark = '.'};
    return origin;
}
