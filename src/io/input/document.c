#include "io/input/document.h"

#include <string.h>
#include <yaml.h>

typedef struct anchor {
    const char *name;
    const cvr_node *node;
    const struct anchor *older;
} anchor;

/* The tree is built from libyaml's events, not by its loader, so that each limit stops the parser
 * at once. */
typedef struct {
    cvr_reader *reader;
    const char *text;
    cvr_node place;
    bool counts_lines;
    bool reads_key; /* for which NULL is a name like any other */
    yaml_parser_t parser;
    yaml_event_t event;
    const anchor *newest_anchor;
    size_t anchor_count;
    size_t aliased_values;
    size_t scalar_end; /* where the last one ended */
} builder;

static const cvr_node *at_line(builder *build, size_t line)
{
    if (build->counts_lines)
        build->place.line = (uint32_t)line;
    return &build->place;
}

static const cvr_node *here(builder *build)
{
    return at_line(build, build->event.start_mark.line + 1);
}

static bool is_indented_with_tab(const char *text, size_t line)
{
    while (--line > 0)
        text += cvr_line_length(text);
    return text[strspn(text, " ")] == '\t';
}

static void report_syntax(builder *build)
{
    const yaml_parser_t *parser = &build->parser;
    if (parser->error == YAML_MEMORY_ERROR) {
        build->reader->scratch.failed = true;
        return;
    }
    size_t line = parser->error == YAML_READER_ERROR
                      ? cvr_line_at(build->text, parser->problem_offset)
                      : parser->problem_mark.line + 1;
    cvr_mistake *mistake =
        cvr_report(build->reader, at_line(build, line), "bad YAML: %s", parser->problem);
    if (is_indented_with_tab(build->text, line))
        cvr_hint(mistake, "; indent with spaces, not tabs");
    else if (build->counts_lines && parser->context && parser->context_mark.line + 1 != line)
        cvr_hint(mistake, " %s that starts on line %zu", parser->context,
                 parser->context_mark.line + 1);
}

static bool advance(builder *build)
{
    yaml_event_delete(&build->event);
    if (yaml_parser_parse(&build->parser, &build->event))
        return true;
    report_syntax(build);
    return false;
}

static bool within_depth(builder *build, int depth)
{
    if (depth > CVR_MAX_DEPTH)
        cvr_report(build->reader, here(build), "the nesting passes the limit of %d levels",
                   CVR_MAX_DEPTH);
    return depth <= CVR_MAX_DEPTH;
}

static bool may_repeat(builder *build, const cvr_node *node, int depth)
{
    if (++build->aliased_values > CVR_MAX_ALIASED_VALUES) {
        cvr_report(build->reader, here(build), "aliases expand past the limit of %d values",
                   CVR_MAX_ALIASED_VALUES);
        return false;
    }
    bool fits = within_depth(build, depth);
    for (const cvr_node *child = node->first; fits && child; child = child->next)
        fits = may_repeat(build, child, depth + 1);
    return fits;
}

/* An alias is a copy, so that an override of one use leaves the others alone. */
static cvr_node *copy_tree(builder *build, const cvr_node *original, int depth)
{
    return may_repeat(build, original, depth) ? cvr_node_copy(build->reader, original) : NULL;
}

static cvr_node *read_alias(builder *build, int depth)
{
    const char *name = (const char *)build->event.data.alias.anchor;
    for (const anchor *known = build->newest_anchor; known; known = known->older)
        if (strcmp(known->name, name) == 0)
            return copy_tree(build, known->node, depth);
    cvr_report(build->reader, here(build), "the alias *%.60s follows no complete anchor", name);
    return NULL;
}

/* Anchors keep the node as it is now, before a merge or a key changes it. */
static bool remember(builder *build, const char *name, const cvr_node *node)
{
    if (build->anchor_count == CVR_MAX_ANCHORS) {
        cvr_report(build->reader, node, "the file passes the limit of %d anchors", CVR_MAX_ANCHORS);
        return false;
    }
    anchor *added = CVR_NEW(&build->reader->scratch, anchor, 1);
    const cvr_node *kept = copy_tree(build, node, 0);
    if (!added || !kept)
        return false;
    *added = (anchor){name, kept, build->newest_anchor};
    build->newest_anchor = added;
    build->anchor_count++;
    return true;
}

static cvr_node *read_scalar(builder *build)
{
    const char *text = (const char *)build->event.data.scalar.value;
    bool null = !build->reads_key && build->event.data.scalar.style == YAML_PLAIN_SCALAR_STYLE &&
                (strcmp(text, "~") == 0 || strcmp(text, "null") == 0 || strcmp(text, "Null") == 0 ||
                 strcmp(text, "NULL") == 0);
    cvr_node *node = cvr_node_of_text(build->reader, build->place.origin, here(build)->line, text,
                                      null ? 0 : build->event.data.scalar.length);
    if (node)
        node->glued = build->event.start_mark.index == build->scalar_end + 1;
    build->scalar_end = build->event.end_mark.index;
    return node;
}

static cvr_node **append_merged_map(cvr_node **end, const cvr_node *map)
{
    for (*end = map->first; *end; end = &(*end)->next)
        (*end)->merged = true;
    return end;
}

/* Replaces YAML's << key by the keys that it brings, which go last. */
static void merge_keys(cvr_node *map)
{
    cvr_node *merge = NULL;
    cvr_node **end = &map->first;
    for (cvr_node *child = map->first; child; child = child->next) {
        bool brings_keys = child->kind == CVR_MAP || child->kind == CVR_LIST;
        for (const cvr_node *item = child->first; child->kind == CVR_LIST && item;
             item = item->next)
            brings_keys &= item->kind == CVR_MAP;
        if (!merge && brings_keys && strcmp(child->key, "<<") == 0) {
            merge = child;
            *end = child->next;
        } else {
            end = &child->next;
        }
    }
    if (merge && merge->kind == CVR_MAP)
        append_merged_map(end, merge);
    else if (merge)
        for (const cvr_node *item = merge->first; item; item = item->next)
            end = append_merged_map(end, item);
}

static cvr_node *read_node(builder *build, int depth);

static cvr_node *read_pair(builder *build, int depth)
{
    uint32_t line = here(build)->line;
    build->reads_key = true;
    const cvr_node *key = read_node(build, depth);
    build->reads_key = false;
    if (!key)
        return NULL;
    build->reader->value_count--; /* a key is not a value */
    if (key->kind == CVR_LIST || key->kind == CVR_MAP) {
        cvr_report(build->reader, at_line(build, line), "bad YAML: a key must be a word");
        return NULL;
    }
    cvr_node *value = advance(build) ? read_node(build, depth) : NULL;
    if (value) {
        value->key = key->text;
        value->line = line;
    }
    return value;
}

static cvr_node *read_collection(builder *build, cvr_node_kind kind, int depth)
{
    cvr_node *parent = cvr_node_new(build->reader, kind, build->place.origin, here(build)->line);
    if (!parent || !within_depth(build, depth))
        return NULL;
    for (cvr_node **end = &parent->first; advance(build); end = &(*end)->next) {
        yaml_event_type_t type = build->event.type;
        if (type == YAML_MAPPING_END_EVENT)
            merge_keys(parent);
        if (type == YAML_MAPPING_END_EVENT || type == YAML_SEQUENCE_END_EVENT)
            return parent;
        *end = kind == CVR_MAP ? read_pair(build, depth + 1) : read_node(build, depth + 1);
        if (!*end)
            break;
    }
    return NULL;
}

typedef struct {
    cvr_node_kind kind;
    const yaml_char_t *anchor;
    const yaml_char_t *tag;
} properties;

static properties properties_of(const yaml_event_t *event)
{
    if (event->type == YAML_SCALAR_EVENT)
        return (properties){CVR_SCALAR, event->data.scalar.anchor, event->data.scalar.tag};
    if (event->type == YAML_SEQUENCE_START_EVENT)
        return (properties){CVR_LIST, event->data.sequence_start.anchor,
                            event->data.sequence_start.tag};
    return (properties){CVR_MAP, event->data.mapping_start.anchor, event->data.mapping_start.tag};
}

/* Reads the node that the current event starts, and stops on its last event. */
static cvr_node *read_node(builder *build, int depth)
{
    static const char STANDARD_TAG[] = "tag:yaml.org,2002:";
    if (build->event.type == YAML_ALIAS_EVENT)
        return read_alias(build, depth);
    properties has = properties_of(&build->event);
    if (has.tag && strncmp((const char *)has.tag, STANDARD_TAG, strlen(STANDARD_TAG)) != 0) {
        cvr_report(build->reader, here(build), "unknown YAML tag %.60s", has.tag);
        return NULL;
    }
    const char *name =
        has.anchor ? cvr_arena_string(&build->reader->scratch, (const char *)has.anchor) : NULL;
    cvr_node *node =
        has.kind == CVR_SCALAR ? read_scalar(build) : read_collection(build, has.kind, depth);
    return node && (!name || remember(build, name, node)) ? node : NULL;
}

static cvr_node *read_stream(builder *build)
{
    cvr_node *root = cvr_node_new(build->reader, CVR_EMPTY, build->place.origin, build->place.line);
    while (root && advance(build)) {
        yaml_event_type_t type = build->event.type;
        if (type == YAML_STREAM_END_EVENT)
            return root;
        if (type != YAML_DOCUMENT_START_EVENT)
            continue;
        const cvr_node *document = advance(build) ? read_node(build, 1) : NULL;
        if (!document)
            break;
        if (root->kind == CVR_EMPTY) {
            *root = *document;
        } else if (document->kind != CVR_EMPTY) {
            cvr_report(build->reader, document, "a second YAML document; a file holds one case");
            break;
        }
    }
    return NULL;
}

/* Text copied from a web page has no-break spaces, which YAML takes for letters. */
static const char *with_plain_spaces(cvr_arena *arena, const char *text)
{
    if (!strstr(text, "\u00A0"))
        return text;
    char *copy = cvr_arena_string(arena, text);
    for (char *end = copy; end; end++, text++) {
        *end = *text;
        if (!*text)
            break;
        if (strncmp(text, "\u00A0", 2) == 0) {
            *end = ' ';
            text++;
        }
    }
    return copy;
}

static cvr_node *parse(builder *build, const char *text)
{
    build->text = with_plain_spaces(&build->reader->scratch, text);
    if (!build->text || !yaml_parser_initialize(&build->parser)) {
        build->reader->scratch.failed = true;
        return NULL;
    }
    yaml_parser_set_encoding(&build->parser, YAML_UTF8_ENCODING);
    yaml_parser_set_input_string(&build->parser, (const unsigned char *)build->text,
                                 strlen(build->text));
    cvr_node *root = read_stream(build);
    yaml_event_delete(&build->event);
    yaml_parser_delete(&build->parser);
    return root;
}

/* The last byte of the comment or quotation that starts here. */
static const char *skip_inert(const char *text)
{
    if (*text == '#')
        return text + strcspn(text, "\r\n") - 1;
    const char *end = text + 1;
    for (; *end && *end != *text; end++)
        end += *text == '"' && *end == '\\' && end[1];
    return *end ? end : end - 1;
}

static bool is_in(char character, const char *marks)
{
    while (*marks && *marks != character)
        marks++;
    return *marks;
}

/* Counts values by their punctuation, many times faster than the parser can reach them. Returns
 * where they pass the limit, or NULL. */
static const char *past_value_limit(const char *text)
{
    size_t count = 0;
    size_t brackets = 0;
    char last = '\n'; /* that is not a space */
    for (const char *at = text; *at; at++) {
        bool opens_item = is_in(last, ",[{");
        bool may_quote = opens_item || is_in(last, ":-\n\r");
        if (*at == ' ' || (brackets > 0 && is_in(*at, "\n\r")))
            continue;
        if (*at == '#' && (at == text || (unsigned char)at[-1] <= ' ')) {
            at = skip_inert(at);
            continue;
        }
        if (brackets > 0)
            count += opens_item && !is_in(*at, "]}");
        else
            count += (*at == ':' || (*at == '-' && may_quote)) && (unsigned char)at[1] <= ' ';
        if (count > CVR_MAX_VALUES)
            return at;
        if (is_in(*at, "\"'") && may_quote)
            at = skip_inert(at);
        brackets += is_in(*at, "[{") && may_quote;
        brackets -= is_in(*at, "]}") && brackets > 0;
        last = *at;
    }
    return NULL;
}

cvr_node *cvr_document_parse(cvr_reader *reader, const char *text, const cvr_origin *origin)
{
    builder build = {
        .reader = reader, .place = {.origin = origin, .line = 1}, .counts_lines = true};
    const char *too_far = strlen(text) > CVR_MAX_VALUES ? past_value_limit(text) : NULL;
    if (!too_far)
        return parse(&build, text);
    cvr_report(reader, at_line(&build, cvr_line_at(text, (size_t)(too_far - text))),
               "the case passes the limit of %d values", CVR_MAX_VALUES);
    return NULL;
}

cvr_node *cvr_fragment_parse(cvr_reader *reader, const char *text, const cvr_node *place)
{
    builder build = {.reader = reader, .place = {.origin = place->origin, .line = place->line}};
    return parse(&build, text);
}
