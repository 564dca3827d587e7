#include "io/input/source.h"

#include <errno.h>
#include <iconv.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    char *data; /* from malloc, with a NUL after the last byte */
    size_t size;
} bytes;

/* Returns 0 or an errno. A pipe has no size to ask for, so the limit is checked while reading. */
static int read_stream(FILE *stream, bytes *content)
{
    const size_t limit = (size_t)CVR_MAX_FILE_MIB << 20;
    for (size_t capacity = (size_t)1 << 16; content->size <= limit; capacity *= 2) {
        char *grown = realloc(content->data, capacity + 2);
        if (!grown)
            return ENOMEM;
        content->data = grown;
        content->size += fread(grown + content->size, 1, capacity + 1 - content->size, stream);
        grown[content->size] = '\0';
        if (ferror(stream))
            return errno ? errno : EIO;
        if (content->size <= capacity)
            return 0;
    }
    return EFBIG;
}

static int read_file(const char *path, bytes *content)
{
    FILE *stream = fopen(path, "rb");
    if (!stream)
        return errno ? errno : EIO;
    int failure = read_stream(stream, content);
    (void)fclose(stream);
    return failure;
}

static bool starts_with(bytes content, const char *mark, size_t length)
{
    return content.size >= length && memcmp(content.data, mark, length) == 0;
}

/* NULL for an encoding of single bytes. Without a byte-order mark, ASCII in UTF-16 gives itself
 * away by its zeros. */
static const char *wide_encoding(bytes content)
{
    if (starts_with(content, "\xFF\xFE\0\0", 4) || starts_with(content, "\0\0\xFE\xFF", 4))
        return "UTF-32";
    if (starts_with(content, "\xFF\xFE", 2) || starts_with(content, "\xFE\xFF", 2))
        return "UTF-16";
    const char *first = content.data;
    if (content.size >= 4 && first[0] && !first[1] && first[2] && !first[3])
        return "UTF-16LE";
    if (content.size >= 4 && !first[0] && first[1] && !first[2] && first[3])
        return "UTF-16BE";
    return NULL;
}

/* Converts `size` bytes onto the end of the text, which must have room for three times as many. */
static bool append_converted(iconv_t converter, char *from, size_t size, bytes *text)
{
    char *end = text->data + text->size;
    size_t room = 3 * size;
    bool whole = iconv(converter, &from, &size, &end, &room) != (size_t)-1;
    text->size = (size_t)(end - text->data);
    return whole;
}

/* What is not UTF-8 is taken for Windows-1252 byte by byte, since edits leave files with both. */
static void append_mixed(iconv_t converter, bytes content, bytes *text)
{
    for (size_t i = 0; i < content.size;) {
        uint32_t code = 0;
        size_t length = cvr_utf8_character(content.data + i, &code);
        memcpy(text->data + text->size, content.data + i, length);
        text->size += length;
        if (length == 0 && !append_converted(converter, content.data + i, 1, text))
            text->data[text->size++] = '?';
        i += length ? length : 1;
    }
}

static bool is_utf8(bytes content)
{
    uint32_t code = 0;
    for (size_t i = 0, length = 0; i < content.size; i += length) {
        length =
            (unsigned char)content.data[i] < 0x80 ? 1 : cvr_utf8_character(content.data + i, &code);
        if (length == 0)
            return false;
    }
    return true;
}

/* These two return what is wrong at the end of the text, or NULL. */
static const char *transcode(const char *wide, bytes content, bytes *text)
{
    iconv_t converter = iconv_open("UTF-8", wide ? wide : "WINDOWS-1252");
    if ((intptr_t)converter == -1)
        return "not UTF-8, and this system's iconv cannot convert it; save the file as UTF-8";
    bool whole = !wide || append_converted(converter, content.data, content.size, text);
    if (!wide)
        append_mixed(converter, content, text);
    (void)iconv_close(converter);
    return whole ? NULL : "the UTF-16 or UTF-32 text is damaged here";
}

/* UTF-8 must not need iconv, whose converters a static program may be unable to load. */
static const char *convert(cvr_reader *reader, const char *path, bytes content, bytes *text)
{
    const char *wide = wide_encoding(content);
    const char *flaw = NULL;
    if (!wide && is_utf8(content)) {
        memcpy(text->data, content.data, content.size); /* NOLINT: a file that was read has data */
        text->size = content.size;
    } else {
        flaw = transcode(wide, content, text);
        if (!wide && !flaw)
            cvr_note(reader, "%s: not UTF-8, so read as Windows-1252", path);
    }
    return strlen(text->data) < text->size ? "a NUL byte: the file is damaged, or is not text"
                                           : flaw;
}

static const char *decode(cvr_reader *reader, const cvr_origin *origin, bytes content)
{
    static const char BYTE_ORDER_MARK[] = "\xEF\xBB\xBF";
    if (starts_with(content, "PK\3\4", 4) || starts_with(content, "\xD0\xCF\x11\xE0", 4)) {
        cvr_report(reader, &(cvr_node){.origin = origin},
                   "this is a workbook or an archive, not text; save the sheet as CSV");
        return NULL;
    }
    bytes text = {.data = calloc(3 * content.size + 1, 1)};
    if (!text.data) {
        reader->scratch.failed = true;
        return NULL;
    }
    const char *kept = NULL;
    const char *flaw = convert(reader, origin->name, content, &text);
    if (flaw) {
        cvr_node at = {.origin = origin, .line = cvr_line_at(text.data, strlen(text.data))};
        cvr_report(reader, &at, "%s", flaw);
    } else {
        size_t skipped = starts_with(text, BYTE_ORDER_MARK, 3) ? 3 : 0;
        kept = cvr_arena_string(&reader->input->arena, text.data + skipped);
    }
    free(text.data);
    return kept;
}

static void report_unreadable(cvr_reader *reader, const cvr_origin *origin,
                              const cvr_node *named_at, int failure)
{
    char reason[128] = "";
    if (failure == EFBIG)
        cvr_append(reason, sizeof reason, "it is larger than the limit of %d MiB",
                   CVR_MAX_FILE_MIB);
    else
        (void)strerror_r(failure, reason, sizeof reason);
    if (named_at)
        cvr_report(reader, named_at, "cannot read %.250s: %s", origin->name, reason);
    else
        cvr_report(reader, &(cvr_node){.origin = origin}, "cannot read the case file: %s", reason);
}

static const char *text_from_disk(cvr_reader *reader, const cvr_origin *origin,
                                  const cvr_node *named_at)
{
    bytes content = {0};
    int failure = read_file(origin->name, &content);
    const char *text = failure ? NULL : decode(reader, origin, content);
    free(content.data);
    if (failure == ENOMEM)
        reader->scratch.failed = true;
    else if (failure)
        report_unreadable(reader, origin, named_at, failure);
    return text;
}

static const char *text_as_given(cvr_reader *reader, const char *name, const cvr_origin *origin,
                                 const cvr_node *named_at)
{
    for (size_t i = named_at ? 1 : 0; i < reader->given_count; i++)
        if (strcmp(reader->given[i].name, name) == 0)
            return cvr_arena_string(&reader->input->arena, reader->given[i].text);
    report_unreadable(reader, origin, named_at, ENOENT);
    return NULL;
}

static const char *text_by_relay(cvr_reader *reader, const cvr_origin *origin,
                                 const cvr_node *named_at)
{
    const cvr_relay *relay = reader->relay;
    if (!relay || relay->reads_files) {
        const char *text = text_from_disk(reader, origin, named_at);
        if (relay)
            (void)relay->pass(relay->context, text);
        return text;
    }
    const char *text = relay->pass(relay->context, NULL);
    if (!text)
        report_unreadable(reader, origin, named_at, ENOENT);
    return text ? cvr_arena_string(&reader->input->arena, text) : NULL;
}

static const char *path_beside(cvr_arena *arena, const char *case_path, const char *name)
{
    const char *slash = strrchr(case_path, '/');
    int folder = slash && name[0] != '/' ? (int)(slash + 1 - case_path) : 0;
    size_t size = (size_t)folder + strlen(name) + 1;
    char *path = CVR_NEW(arena, char, size);
    if (path)
        cvr_append(path, size, "%.*s%s", folder, case_path, name);
    return path;
}

cvr_file cvr_source_load(cvr_reader *reader, const char *name, const cvr_node *named_at)
{
    cvr_input *input = reader->input;
    if (!input->sources)
        input->sources = CVR_NEW(&input->arena, cvr_source, CVR_MAX_SOURCES);
    cvr_source source = {.name = cvr_arena_string(&input->arena, name)};
    if (!input->sources || !source.name)
        return (cvr_file){0};
    const char *path = named_at ? path_beside(&reader->scratch, input->sources->name, name) : name;
    const cvr_origin *origin = cvr_origin_new(reader, path);
    if (!origin)
        return (cvr_file){0};

    for (size_t i = 1; i < input->source_count; i++)
        if (strcmp(input->sources[i].name, name) == 0)
            return (cvr_file){input->sources[i].text, origin};
    if (named_at && input->source_count == CVR_MAX_SOURCES) {
        cvr_report(reader, named_at, "the case passes the limit of %d files", CVR_MAX_SOURCES);
        return (cvr_file){0};
    }
    source.text = reader->given ? text_as_given(reader, name, origin, named_at)
                                : text_by_relay(reader, origin, named_at);
    if (source.text)
        input->sources[input->source_count++] = source;
    return (cvr_file){source.text, origin};
}
