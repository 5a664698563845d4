#include "sweep/config/document.h"

#include <stdlib.h>
#include <string.h>
#include <yaml.h>

#include "sweep/limits.h"

#define NO_BREAK_SPACE "\xC2\xA0"

/* The size of a value if every alias in it were written out. */
typedef struct {
    size_t values, bytes;
} ExpandedSize;

typedef struct {
    const char *name;
    Value value;
    ExpandedSize size;
} Anchor;

typedef struct {
    const char *name;
    const TextFile *file;
    size_t slack;
    yaml_parser_t parser;
    yaml_event_t event;
    ExpandedSize size; /* of all that was read */
    Anchor *anchors;   /* [CONFIG_MAX_ANCHORS] */
    size_t anchor_count;
    Value *pending; /* the items of the lists and maps that are open, innermost last */
    size_t pending_count, pending_room;
    Arena *arena;
    Error *error;
} Reader;

static size_t event_line(const Reader *reader) {
    return reader->event.start_mark.line + 1;
}

#define REFUSE_HERE(reader, ...) \
    REFUSE_AT((reader)->error, (reader)->name, event_line(reader), __VA_ARGS__)

/* Forgives what no editor shows: tabs on a line with nothing else or before a comment, and the
 * no-break spaces, before and after a key, of text copied from a web page. */
static void tidy_indentation(TextFile *file) {
    char *out = file->text;
    for (char *in = file->text; *in;) {
        char *start = out;
        while (*in == ' ' || *in == '\t' || strncmp(in, NO_BREAK_SPACE, 2) == 0) {
            bool is_tab = *in == '\t';
            in += is_tab || *in == ' ' ? 1 : 2;
            *out++ = is_tab ? '\t' : ' ';
        }
        if (!*in || *in == '\n' || *in == '#')
            memset(start, ' ', (size_t)(out - start));
        size_t key = strspn(in, "abcdefghijklmnopqrstuvwxyz_.");
        if (in[key] == ':' && strncmp(in + key + 1, NO_BREAK_SPACE, 2) == 0)
            memset(in + key + 1, ' ', 2);
        size_t rest = strcspn(in, "\n");
        rest += in[rest] == '\n';
        memmove(out, in, rest);
        out += rest;
        in += rest;
    }
    *out = '\0';
    file->size = (size_t)(out - file->text);
}

static const char *line_text(const char *text, size_t line) {
    for (; line > 1 && strchr(text, '\n'); line--)
        text = strchr(text, '\n') + 1;
    return text;
}

static size_t problem_line(const Reader *reader) {
    if (reader->parser.error != YAML_READER_ERROR)
        return reader->parser.problem_mark.line + 1;
    size_t line = 1;
    for (size_t at = 0; at < reader->parser.problem_offset && at < reader->file->size; at++)
        line += reader->file->text[at] == '\n';
    return line;
}

static const char *advice(const yaml_parser_t *parser) {
    static const char *const table[][2] = {
        {"an alias", "; a name that starts with * needs quotes"},
        {"escape character", "; put text with a backslash in 'single quotes'"},
        {"hexdecimal number", "; put text with a backslash in 'single quotes'"},
        {"mapping values", "; check the indentation, the space after each colon, and that text "
                           "with ': ' in it is quoted"},
        {"expected ':'", "; write KEY: VALUE, with a space after the colon"},
        {"cannot start any token", "; text that starts with `, @ or % needs quotes"},
        {"expected key", "; check the indentation"},
    };
    for (size_t k = 0; k < sizeof table / sizeof *table; k++)
        if (strstr(parser->problem, table[k][0]) ||
            (parser->context && strstr(parser->context, table[k][0])))
            return table[k][1];
    return "";
}

static Status refuse_syntax(const Reader *reader) {
    const yaml_parser_t *parser = &reader->parser;
    if (parser->error == YAML_MEMORY_ERROR || !parser->problem)
        return FAIL(reader->error, STATUS_NO_MEMORY, "out of memory reading %s", reader->name);
    size_t line = problem_line(reader);
    const char *text = line_text(reader->file->text, line);
    if (text[strspn(text, " -")] == '\t')
        return REFUSE_AT(reader->error, reader->name, line,
                         "a tab in the indentation; YAML indents with spaces only");
    if (strncmp(text, "```", 3) == 0)
        return REFUSE_AT(reader->error, reader->name, line,
                         "a Markdown fence; remove the ``` lines");
    if (parser->context && parser->context_mark.line + 1 != line)
        return REFUSE_AT(reader->error, reader->name, line,
                         "not valid YAML: %s %s that starts on line %zu%s", parser->problem,
                         parser->context, parser->context_mark.line + 1, advice(parser));
    return REFUSE_AT(reader->error, reader->name, line, "not valid YAML: %s%s", parser->problem,
                     advice(parser));
}

static Status next_event(Reader *reader) {
    yaml_event_delete(&reader->event);
    return yaml_parser_parse(&reader->parser, &reader->event) ? STATUS_OK : refuse_syntax(reader);
}

static Status add_size(Reader *reader, ExpandedSize size) {
    reader->size.values += size.values;
    reader->size.bytes += size.bytes;
    if (reader->size.values > reader->slack * CONFIG_MAX_VALUES)
        return REFUSE_HERE(reader, "more than the limit of %d values, with aliases expanded",
                           CONFIG_MAX_VALUES);
    if (reader->size.bytes > reader->slack * CONFIG_MAX_BYTES)
        return REFUSE_HERE(reader, "more than the limit of %d MiB of text, with aliases expanded",
                           CONFIG_MAX_BYTES >> 20);
    return STATUS_OK;
}

static Status read_alias(Reader *reader, Value *value) {
    const char *name = (const char *)reader->event.data.alias.anchor;
    for (size_t k = reader->anchor_count; k-- > 0;) {
        if (strcmp(reader->anchors[k].name, name) == 0) {
            *value = reader->anchors[k].value;
            value->line = event_line(reader);
            return add_size(reader, reader->anchors[k].size);
        }
    }
    return REFUSE_HERE(reader,
                       "the alias *%.80s has no anchor &%.80s before it; a name that starts with * "
                       "needs quotes",
                       name, name);
}

static Status check_tag(const Reader *reader, const yaml_char_t *tag) {
    static const char *const known[] = {YAML_STR_TAG,  YAML_INT_TAG, YAML_FLOAT_TAG, YAML_BOOL_TAG,
                                        YAML_NULL_TAG, YAML_SEQ_TAG, YAML_MAP_TAG};
    for (size_t k = 0; k < sizeof known / sizeof *known; k++)
        if (!tag || strcmp((const char *)tag, known[k]) == 0)
            return STATUS_OK;
    return REFUSE_HERE(reader, "the tag %.80s has no meaning in a config", (const char *)tag);
}

/* Western words have an accent or two in a row. A longer run is another script's code page, and one
 * led by U+00C2 or U+00C3 is UTF-8 in a file that some stray byte spoils. */
static bool looks_western(const char *text) {
    unsigned previous = 0, code = 0;
    for (size_t run = 0; *text; previous = code) {
        text += ospo_utf8_decode(text, &code); /* libyaml gives valid UTF-8 */
        run = code < 0x80 ? 0 : run + 1;
        if (run > 2 || (run == 2 && (previous == 0xC2 || previous == 0xC3)))
            return false;
    }
    return true;
}

static Status read_scalar(Reader *reader, Value *value) {
    const yaml_event_t *event = &reader->event;
    const char *text = (const char *)event->data.scalar.value;
    const char *tag = (const char *)event->data.scalar.tag;
    TRY(check_tag(reader, event->data.scalar.tag));
    TRY(add_size(reader, (ExpandedSize){1, event->data.scalar.length}));
    if (strlen(text) != event->data.scalar.length)
        return REFUSE_HERE(reader, "text cannot hold a NUL character");
    if (reader->file->guessed && !looks_western(text))
        return REFUSE_HERE(reader,
                           "the file is not UTF-8, and the code page of this text cannot be "
                           "told; save the file as UTF-8");
    *value = (Value){.kind = VALUE_SCALAR,
                     .quoted = tag ? strcmp(tag, YAML_STR_TAG) == 0
                                   : event->data.scalar.style != YAML_PLAIN_SCALAR_STYLE,
                     .text = ospo_arena_text(reader->arena, text),
                     .line = event_line(reader)};
    return ospo_arena_check(reader->arena, reader->error);
}

static Status push(Reader *reader, const Value *item) {
    if (reader->pending_count == reader->pending_room) {
        size_t room = 2 * reader->pending_room + 64;
        Value *pending = realloc(reader->pending, room * sizeof *pending);
        if (!pending)
            return FAIL(reader->error, STATUS_NO_MEMORY, "out of memory reading %s", reader->name);
        reader->pending = pending;
        reader->pending_room = room;
    }
    reader->pending[reader->pending_count++] = *item;
    return STATUS_OK;
}

static Status read_node(Reader *reader, int depth, Value *value);

static Status read_collection(Reader *reader, int depth, Value *value) {
    bool is_map = reader->event.type == YAML_MAPPING_START_EVENT;
    if (depth >= CONFIG_MAX_DEPTH)
        return REFUSE_HERE(reader, "nesting deeper than the limit of %d levels", CONFIG_MAX_DEPTH);
    TRY(check_tag(reader, is_map ? reader->event.data.mapping_start.tag
                                 : reader->event.data.sequence_start.tag));
    TRY(add_size(reader, (ExpandedSize){1, 0}));
    *value = (Value){.kind = is_map ? VALUE_MAP : VALUE_LIST, .line = event_line(reader)};
    size_t first = reader->pending_count;
    TRY(next_event(reader));
    while (reader->event.type != (is_map ? YAML_MAPPING_END_EVENT : YAML_SEQUENCE_END_EVENT)) {
        Value item = {0};
        TRY(read_node(reader, depth + 1, &item));
        TRY(push(reader, &item));
        TRY(next_event(reader));
    }
    value->count = reader->pending_count - first;
    reader->pending_count = first;
    Value *items = NEW(reader->arena, Value, value->count);
    TRY(ospo_arena_check(reader->arena, reader->error));
    for (size_t k = 0; k < value->count; k++)
        items[k] = reader->pending[first + k];
    value->items = items;
    return is_map ? mapping_resolve(reader->name, value, reader->arena, reader->error) : STATUS_OK;
}

static const char *anchor_name(const yaml_event_t *event) {
    if (event->type == YAML_SCALAR_EVENT)
        return (const char *)event->data.scalar.anchor;
    return (const char *)(event->type == YAML_MAPPING_START_EVENT
                              ? event->data.mapping_start.anchor
                              : event->data.sequence_start.anchor);
}

/* Reads from the node's first event, which is current, to its last. An anchor counts from there on,
 * so no value can contain itself. */
static Status read_node(Reader *reader, int depth, Value *value) {
    if (reader->event.type == YAML_ALIAS_EVENT)
        return read_alias(reader, value);
    const char *name = anchor_name(&reader->event);
    name = name ? ospo_arena_text(reader->arena, name) : NULL;
    ExpandedSize before = reader->size;
    TRY(reader->event.type == YAML_SCALAR_EVENT ? read_scalar(reader, value)
                                                : read_collection(reader, depth, value));
    if (!name)
        return STATUS_OK;
    if (reader->anchor_count == CONFIG_MAX_ANCHORS)
        return REFUSE_HERE(reader, "more than the limit of %d anchors", CONFIG_MAX_ANCHORS);
    ExpandedSize size = {reader->size.values - before.values, reader->size.bytes - before.bytes};
    reader->anchors[reader->anchor_count++] = (Anchor){name, *value, size};
    value->anchored = true;
    return STATUS_OK;
}

static bool at_nothing(const Reader *reader) {
    return reader->event.type == YAML_SCALAR_EVENT && reader->event.data.scalar.length == 0;
}

/* A stray `---` starts a document with nothing in it, which does not count. */
static Status read_stream(Reader *reader, Value *root) {
    bool found = false;
    size_t start = 0;
    do {
        TRY(next_event(reader));
        yaml_event_type_t type = reader->event.type;
        if (type == YAML_DOCUMENT_START_EVENT)
            start = event_line(reader);
        if (type != YAML_SCALAR_EVENT && type != YAML_ALIAS_EVENT &&
            type != YAML_SEQUENCE_START_EVENT && type != YAML_MAPPING_START_EVENT)
            continue;
        if (at_nothing(reader))
            continue;
        if (found)
            return REFUSE_AT(reader->error, reader->name, start,
                             "a second document starts here; a config is one YAML document");
        TRY(read_node(reader, 0, root));
        found = true;
    } while (reader->event.type != YAML_STREAM_END_EVENT);
    if (!found)
        return FAIL(reader->error, STATUS_BAD_INPUT, "%s is empty: it has no keys", reader->name);
    if (root->kind != VALUE_MAP)
        return REFUSE_AT(reader->error, reader->name, root->line,
                         "a config is lines of KEY: VALUE, but this is %s",
                         root->kind == VALUE_LIST ? "a list" : "plain text");
    return STATUS_OK;
}

Status document_read(const char *name, TextFile *file, size_t slack, Arena *arena, Value *root,
                     Error *error) {
    Reader reader = {.name = name, .file = file, .slack = slack, .arena = arena, .error = error};
    reader.anchors = NEW(arena, Anchor, CONFIG_MAX_ANCHORS);
    TRY(ospo_arena_check(arena, error));
    if (!yaml_parser_initialize(&reader.parser))
        return FAIL(error, STATUS_NO_MEMORY, "out of memory reading %s", name);
    tidy_indentation(file);
    yaml_parser_set_input_string(&reader.parser, (const unsigned char *)file->text, file->size);
    Status status = read_stream(&reader, root);
    yaml_event_delete(&reader.event);
    yaml_parser_delete(&reader.parser);
    free(reader.pending);
    return status;
}
