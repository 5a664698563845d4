#include "problem/readers/edge_list.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "base/text.h"
#include "base/unicode.h"
#include "problem/readers/region_file.h"
#include "problem/settings.h"

#define NO_BREAK_SPACE "\xc2\xa0"

/* One end of one edge, before the nodes have numbers. */
typedef struct {
    const char *name;
    uint32_t *node;
    const char *key; /* what the name's spellings share */
} Mention;

typedef struct {
    EdgeList *list;
    Mention *mentions; /* [2 * edges] */
    uint32_t line;
    char separator; /* a space stands for any run of blanks */
    size_t column[2];
    uint32_t header_line; /* 0 for none */
    bool guessed;         /* the code page */
    bool barred, tntp;
    long links; /* that a TNTP file says it has; or 0 */
} Parser;

enum { FIELDS_MOST = 64, HEADER_WITHIN = 10 };

static char *skip_blanks(char *at, char separator) {
    while (*at == ' ' || (*at == '\t' && separator != '\t') || strncmp(at, NO_BREAK_SPACE, 2) == 0)
        at += *at == NO_BREAK_SPACE[0] ? 2 : 1;
    return at;
}

/* Whether each ( and [ of the line is closed. If so, they keep a name such as (0, 1) together. */
static bool has_groups(const char *line) {
    long depth = 0;
    for (; *line && *line != '\n' && depth >= 0; line++)
        depth += (*line == '(' || *line == '[') - (*line == ')' || *line == ']');
    return depth == 0;
}

/* Follows the depth of a line's groups past one character. */
static void nest(long *depth, bool grouped, char c) {
    if (grouped && (c == '(' || c == '['))
        ++*depth;
    else if (*depth > 0 && (c == ')' || c == ']'))
        --*depth;
}

/* The first such character of the line outside quotes, groups and a comment; or NULL. */
static const char *find_bare(const char *line, char wanted) {
    const bool grouped = has_groups(line);
    bool quoted = false;
    long depth = 0;
    for (const char *at = line; *at && *at != '\n'; at++) {
        quoted ^= *at == '"';
        nest(&depth, grouped && !quoted, quoted ? '"' : *at);
        if (!quoted && depth == 0 && (*at == wanted || *at == '#'))
            return *at == wanted ? at : NULL;
    }
    return NULL;
}

static char find_separator(const char *line) {
    const char *tab = find_bare(line, '\t');
    if (tab && tab[strspn(tab, " \t")])
        return '\t';
    return find_bare(line, ';') ? ';' : find_bare(line, ',') ? ',' : ' ';
}

/* A bar may also be part of names, as in "a|1 b|1". It separates where each line has one, and some
 * line does not read as two such names. */
static bool is_barred(const char *text) {
    bool barred = false;
    for (; *text; text += strcspn(text, "\n"), text += *text == '\n') {
        const char *line = text + strspn(text, " \t");
        if (!*line || *line == '\n' || *line == '#')
            continue;
        const char *bar = find_bare(line, '|'), *blank = find_bare(line, ' ');
        if (!bar)
            return false;
        barred |= !blank || blank < bar || strncmp(bar + 1, "{'", 2) == 0 ||
                  (find_bare(bar + 1, '|') && find_bare(bar + 1, '|') < blank);
    }
    return barred;
}

/* networkx ends a line with the edge's attributes, as a Python dictionary. */
static void cut_attributes(char *line) {
    const char *brace = find_bare(line, '{');
    if (brace && brace > line && strchr(" \t,;|", brace[-1]) && brace[1] &&
        strchr("'\"}", brace[1]))
        line[brace - line] = '\0';
}

/* Ends the field at *at in place, without its quotes and outer blanks. Moves *at to the next field,
 * or to NULL after the last. Returns NULL where a quote is left open. */
static char *cut_field(char **at, char separator, bool grouped) {
    char *field = skip_blanks(*at, separator);
    char *from = field;
    char *to = field;
    char *end = field;
    bool quoted = false;
    bool may_quote = *from == '"';
    long depth = 0;
    while (*from) {
        nest(&depth, grouped && !may_quote, *from);
        const bool bare = !quoted && depth == 0;
        char *after_blanks = skip_blanks(from, separator);
        bool blank = after_blanks != from;
        if (bare && (*from == separator || (blank && separator == ' ')))
            break;
        if (bare && *after_blanks == '#' && (blank || from == field))
            *from = '\0';
        else if (may_quote && *from == '"' && !(quoted && from[1] == '"'))
            quoted = !quoted, from++;
        else {
            from += may_quote && *from == '"';
            for (size_t size = blank ? (size_t)(after_blanks - from) : 1; size > 0; size--)
                *to++ = *from++;
            end = quoted || !blank ? to : end;
        }
    }
    *at = !*from ? NULL : separator == ' ' ? skip_blanks(from, separator) : from + 1;
    *end = '\0';
    return quoted ? NULL : field;
}

static size_t find_title(char *const *fields, size_t count, const char *const *titles) {
    for (; *titles; titles++)
        for (size_t at = 0; at < count; at++)
            if (strcasecmp(fields[at], *titles) == 0)
                return at;
    return count;
}

/* "source sink" is no header: it is a likely first edge. */
static bool is_header(char *const *fields, size_t count, size_t *column) {
    static const char *const tails[] = {"tail",      "from",      "source",       "origin", "src",
                                        "init_node", "from_node", "from_node_id", NULL};
    static const char *const heads[] = {"head",      "to",      "target",     "destination", "dst",
                                        "term_node", "to_node", "to_node_id", NULL};
    column[0] = find_title(fields, count, tails);
    column[1] = find_title(fields, count, heads);
    return column[0] < count && column[1] < count;
}

/* Sets *count to the fields up to the last that is not empty. False where a quote is left open. */
static bool split(char *line, char separator, char **fields, size_t *count) {
    const bool grouped = has_groups(line);
    *count = 0;
    for (size_t at = 0; line && at < FIELDS_MOST; at++) {
        fields[at] = cut_field(&line, separator, grouped);
        if (!fields[at])
            return false;
        *count = *fields[at] ? at + 1 : *count;
    }
    return true;
}

static char separator_of(const Parser *parser, const char *line) {
    const char separator = find_separator(line);
    return separator == ' ' && parser->barred ? '|' : separator;
}

/* Looks through the first lines, on a copy. What lies above a header is a title. */
static void find_header(Parser *parser, const char *text) {
    for (uint32_t number = 1; number <= HEADER_WITHIN && *text; number++) {
        char line[4096];
        char *fields[FIELDS_MOST];
        size_t size = strcspn(text, "\n");
        snprintf(line, sizeof line, "%.*s", (int)size, text);
        text += size + (text[size] == '\n');
        char separator = separator_of(parser, line);
        size_t count = 0;
        size_t column[2];
        if (split(line, separator, fields, &count) && is_header(fields, count, column)) {
            parser->header_line = number;
            parser->separator = separator;
            memcpy(parser->column, column, sizeof column);
            return;
        }
    }
}

static bool is_attribute(const char *field) {
    static const char *const words[] = {"True", "False", "None", "nan", "inf"};
    for (size_t at = 0; at < sizeof words / sizeof *words; at++)
        if (strcmp(field, words[at]) == 0)
            return true;
    return strchr("+-.0123456789{[(", *field) != NULL;
}

static Status add_edge(Parser *parser, char *const *fields, size_t count, Error *error) {
    EdgeList *list = parser->list;
    /* "New York Boston" must not pass for an edge from New to York. */
    bool extra = count > 2 && parser->header_line == 0 && parser->separator == ' ' &&
                 !is_attribute(fields[2]);
    if (extra)
        return FAIL(error, STATUS_BAD_INPUT,
                    "'%s' follows the edge from '%s' to '%s': quote names that have spaces, or "
                    "separate them with commas; if it is an attribute, begin the file with the "
                    "line 'tail head'",
                    fields[2], fields[0], fields[1]);
    if (list->edges == MOST_ITEMS)
        return FAIL(error, STATUS_BAD_INPUT, "more edges than the limit of %d", MOST_ITEMS);
    Edge *edge = &list->edge[list->edges];
    for (size_t side = 0; side < 2; side++) {
        size_t column = parser->column[side];
        if (column >= count || !*fields[column])
            return FAIL(error, STATUS_BAD_INPUT,
                        "an edge needs a tail and a head, and this line has no %s",
                        side ? "head" : "tail");
        if (parser->guessed && !ospo_is_ascii(fields[column]))
            return FAIL(error, STATUS_BAD_INPUT,
                        "the file is not UTF-8, so the node '%s' depends on its code page; if that "
                        "reads right set problem.encoding=windows-1252, else the code page that it "
                        "was saved in",
                        fields[column]);
        parser->mentions[2 * list->edges + side] =
            (Mention){.name = fields[column], .node = &edge->ends[side]};
    }
    edge->line = parser->line;
    list->edges++;
    return STATUS_OK;
}

/* The number after a tag of a TNTP file's metadata, if the line has that tag. */
static void read_tag(const char *line, const char *tag, long *number) {
    if (strncasecmp(line, tag, strlen(tag)) == 0)
        *number = strtol(line + strlen(tag), NULL, 10);
}

/* Leaves a link's fields, without the semicolon that ends them, and nothing of any other line. */
static void clean_tntp(Parser *parser, char *line) {
    read_tag(line, "<NUMBER OF LINKS>", &parser->links);
    read_tag(line, "<FIRST THRU NODE>", &parser->list->first_through);
    line[*line == '<' ? 0 : strcspn(line, "~;")] = '\0';
}

static Status parse_line(Parser *parser, char *line, Error *error) {
    char *start = skip_blanks(line, ' ');
    if (parser->line <= parser->header_line || *start == '#' || strncasecmp(start, "sep=", 4) == 0)
        return STATUS_OK;
    if (parser->tntp)
        clean_tntp(parser, start);
    if (parser->header_line == 0)
        cut_attributes(start);
    if (parser->header_line == 0 && parser->list->edges == 0 && !parser->tntp)
        parser->separator = separator_of(parser, start);
    char *fields[FIELDS_MOST];
    size_t count = 0;
    if (!split(line, parser->separator, fields, &count))
        return FAIL(error, STATUS_BAD_INPUT, "a quote is not closed");
    return count == 0 ? STATUS_OK : add_edge(parser, fields, count, error);
}

bool ospo_is_zone(const EdgeList *list, uint32_t node) {
    return list->first_through > 1 && strtol(list->names[node], NULL, 10) < list->first_through;
}

static int compare_mentions(const void *a, const void *b) {
    return strcmp(((const Mention *)a)->name, ((const Mention *)b)->name);
}

static int compare_keys(const void *a, const void *b) {
    return strcmp(((const Mention *)a)->key, ((const Mention *)b)->key);
}

static const char *key_of(const char *name, Arena *arena) {
    char *key = ospo_arena_text(arena, name);
    if (key)
        ospo_unicode_tidy(key);
    return key;
}

/* A node keeps its name as written, unless it is spelt in several ways. */
static Status merge_spellings(Mention *mentions, size_t count, Arena *arena, Error *error) {
    for (size_t at = 0; at < count; at++)
        mentions[at].key = key_of(mentions[at].name, arena);
    TRY(ospo_arena_check(arena, error));
    qsort(mentions, count, sizeof *mentions, compare_keys);
    for (size_t first = 0, end = 0; first < count; first = end) {
        bool differ = false;
        for (; end < count && compare_keys(&mentions[first], &mentions[end]) == 0; end++)
            differ |= compare_mentions(&mentions[first], &mentions[end]) != 0;
        for (size_t at = first; differ && at < end; at++)
            mentions[at].name = mentions[at].key;
    }
    return STATUS_OK;
}

const char *ospo_node_spelling(const EdgeList *list, const char *name, Arena *arena) {
    const char *key = key_of(name, arena);
    for (size_t node = 0; key && node < list->nodes; node++) {
        const char *own = key_of(list->names[node], arena);
        if (own && strcmp(own, key) == 0)
            return list->names[node];
    }
    return name;
}

static void number_nodes(EdgeList *list, Mention *mentions) {
    qsort(mentions, 2 * list->edges, sizeof *mentions, compare_mentions);
    for (size_t at = 0; at < 2 * list->edges; at++) {
        if (at == 0 || compare_mentions(&mentions[at - 1], &mentions[at]) != 0)
            list->names[list->nodes++] = mentions[at].name;
        *mentions[at].node = (uint32_t)list->nodes - 1;
    }
}

Status ospo_edge_list_read(const char *path, const char *encoding, Arena *arena, EdgeList *list,
                           Error *error) {
    TextFile file;
    TRY(ospo_region_text(path, encoding, arena, &file, error));
    size_t room = 1;
    for (size_t at = 0; at < file.size && room < MOST_ITEMS; at++)
        room += file.text[at] == '\n';
    *list = (EdgeList){
        .path = path, .names = NEW(arena, const char *, 2 * room), .edge = NEW(arena, Edge, room)};
    Parser parser = {.list = list,
                     .mentions = NEW(arena, Mention, 2 * room),
                     .column = {0, 1},
                     .separator = ' ',
                     .guessed = file.guessed,
                     .barred = is_barred(file.text),
                     .tntp = strcasestr(file.text, "<END OF METADATA>") != NULL};
    TRY(ospo_arena_check(arena, error));
    if (parser.tntp && !strcasestr(file.text, "<NUMBER OF LINKS>"))
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s: this TNTP file has no <NUMBER OF LINKS>; give the network's, *_net.tntp",
                    path);
    if (!parser.tntp)
        find_header(&parser, file.text);
    for (char *rest = file.text; rest;) {
        parser.line++;
        TRY_AT(parse_line(&parser, strsep(&rest, "\n"), error), error, "%s:%u: ", path,
               parser.line);
    }
    if (list->edges == 0)
        return FAIL(error, STATUS_BAD_INPUT, "%s: the file lists no edge", path);
    if (parser.tntp && parser.links != (long)list->edges)
        return FAIL(error, STATUS_BAD_INPUT, "%s: <NUMBER OF LINKS> is %ld, but the file has %zu",
                    path, parser.links, list->edges);
    TRY(merge_spellings(parser.mentions, 2 * list->edges, arena, error));
    number_nodes(list, parser.mentions);
    return STATUS_OK;
}
