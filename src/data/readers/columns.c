#include "data/readers/columns.h"

#include <ctype.h>
#include <fnmatch.h>
#include <string.h>

#include "data/labels.h"
#include "data/names.h"

typedef struct {
    Arena *arena;
    Names header;
    const char *noun;
    const bool *has_numbers, *categorical; /* [header.count]; or NULL */
    char **folded;                         /* [header.count] */
    Labels keys;                           /* the distinct name_key of the header */
    size_t *first;                         /* [keys.count]: the first column with a key */
    size_t *next;       /* [header.count]: the next with the same key, or NO_COLUMN */
    size_t round, item; /* which globs pass over */
    size_t *matches;    /* [header.count]: what the latest pattern matched */
    size_t match_count;
    const char *glob;  /* the latest pattern, folded; NULL if it was a plain name */
    size_t *selected;  /* [header.count]: the selection being made */
    bool *is_selected; /* [header.count] */
} Matcher;

static Status matcher_create(Names header, Arena *arena, Matcher *matcher, Error *error) {
    size_t size = 0;
    for (size_t at = 0; at < header.count; at++)
        size += strlen(header.names[at]) + 1;
    char *text = NEW(arena, char, size);
    *matcher = (Matcher){.arena = arena,
                         .header = header,
                         .folded = NEW(arena, char *, header.count),
                         .keys = {.arena = arena},
                         .first = NEW(arena, size_t, header.count),
                         .next = NEW(arena, size_t, header.count),
                         .round = NO_COLUMN,
                         .item = NO_COLUMN,
                         .matches = NEW(arena, size_t, header.count),
                         .selected = NEW(arena, size_t, header.count),
                         .is_selected = NEW(arena, bool, header.count)};
    TRY(ospo_arena_check(arena, error));
    for (size_t at = header.count; at-- > 0;) {
        size_t known = matcher->keys.count;
        size_t key = 0;
        name_key(header.names[at], text);
        TRY(labels_add(&matcher->keys, text, &key, error));
        matcher->next[at] = key < known ? matcher->first[key] : NO_COLUMN;
        matcher->first[key] = at;
        name_fold(header.names[at], text);
        matcher->folded[at] = text;
        text += strlen(text) + 1;
    }
    return STATUS_OK;
}

/* Columns spelt exactly as asked hide those that differ in case or spaces. */
static void match_name(Matcher *matcher, const char *name, const char *key) {
    size_t number = labels_find(&matcher->keys, key);
    if (number == NO_LABEL || !*name)
        return;
    for (int exact = 1; exact >= 0 && matcher->match_count == 0; exact--)
        for (size_t at = matcher->first[number]; at != NO_COLUMN; at = matcher->next[at])
            if (!exact || strcmp(matcher->header.names[at], name) == 0)
                matcher->matches[matcher->match_count++] = at;
}

static size_t plain_length(const char *pattern) {
    return strcspn(pattern, "*?[");
}

static void match_glob(Matcher *matcher, const char *glob) {
    size_t plain = plain_length(glob);
    matcher->glob = glob;
    for (size_t at = 0; at < matcher->header.count; at++) {
        const char *name = matcher->folded[at];
        if (*name && at != matcher->round && at != matcher->item &&
            strncmp(glob, name, plain) == 0 && fnmatch(glob, name, FNM_NOESCAPE) == 0)
            matcher->matches[matcher->match_count++] = at;
    }
}

/* A column that is called "price [EUR]" is found by that name, which is then no glob. */
static Status match(Matcher *matcher, const char *pattern, Error *error) {
    char *text = ospo_arena_text(matcher->arena, pattern);
    TRY(ospo_arena_check(matcher->arena, error));
    matcher->match_count = 0;
    matcher->glob = NULL;
    name_key(pattern, text);
    match_name(matcher, pattern, text);
    if (matcher->match_count == 0 && pattern[plain_length(pattern)]) {
        name_fold(pattern, text);
        match_glob(matcher, text);
    }
    /* HDF5's tools print a dataset's path with a slash before it. */
    if (matcher->match_count == 0 && pattern[0] == '/' && pattern[1] != '/')
        return match(matcher, pattern + 1, error);
    return STATUS_OK;
}

static Status add_fit(Matcher *matcher, Names patterns, HeaderFit *fit, Error *error) {
    for (size_t at = 0; at < patterns.count; at++) {
        TRY(match(matcher, patterns.names[at], error));
        fit->found += matcher->match_count > 0;
        fit->missing += matcher->match_count == 0;
        fit->columns += matcher->match_count;
    }
    return STATUS_OK;
}

Status columns_fit(const DataSettings *data, const Names *features, Names header, Arena *arena,
                   HeaderFit *fit, Error *error) {
    Matcher matcher;
    TRY(matcher_create(header, arena, &matcher, error));
    *fit = (HeaderFit){0};
    TRY(add_fit(&matcher, (Names){&data->round, data->round != NULL}, fit, error));
    TRY(add_fit(&matcher, (Names){&data->item, data->item != NULL}, fit, error));
    TRY(add_fit(&matcher, *features, fit, error));
    TRY(add_fit(&matcher, data->reward, fit, error));
    for (size_t at = 0; at < data->consumption.count; at++)
        TRY(add_fit(&matcher, data->consumption.groups[at], fit, error));
    for (size_t at = 0; at < data->limit.count; at++)
        TRY(add_fit(&matcher, data->limit.groups[at], fit, error));
    return add_fit(&matcher, data->decision, fit, error);
}

/* Leaves at least one match, in natural order, and no two that the pattern cannot tell apart. */
static Status match_clearly(Matcher *matcher, const char *key, const char *pattern, Error *error) {
    const char *const *names = matcher->header.names;
    TRY(match(matcher, pattern, error));
    if (matcher->match_count == 0)
        return REFUSE(error, key, "%s: no %s %s '%s'; there are %s", key, matcher->noun,
                      matcher->glob ? "matches" : "is called", excerpt(pattern).text,
                      matcher->header.count ? name_list(names, matcher->header.count).text
                                            : "none");
    names_sort(names, matcher->matches, matcher->match_count);
    for (size_t at = 1; at < matcher->match_count; at++) {
        const char *one = names[matcher->matches[at - 1]];
        const char *other = names[matcher->matches[at]];
        if (!matcher->glob || strcmp(one, other) == 0)
            return REFUSE(error, key, "%s: '%s' fits two %ss, '%s' and '%s'; rename one", key,
                          excerpt(pattern).text, matcher->noun, excerpt(one).text,
                          excerpt(other).text);
    }
    return STATUS_OK;
}

/* Whether the glob's plain start is only part of a word in this name, as r is in `round`. */
static bool is_word(const Matcher *matcher, size_t column) {
    uint8_t next = (uint8_t)matcher->folded[column][plain_length(matcher->glob)];
    return isalpha(next) || next >= 0x80 || next == '\0';
}

/* r* is meant for r1, r2 and so on, but also catches `remarks` and `round`. A stray column of text
 * is dropped. One of numbers would pass for an item, so among outcomes it is refused. */
static Status drop_strays(Matcher *matcher, const char *key, bool is_outcome, Error *error) {
    size_t plain = matcher->glob ? plain_length(matcher->glob) : 0;
    if (plain == 0 || !isalpha((uint8_t)matcher->glob[plain - 1]))
        return STATUS_OK;
    const char *numbered = NULL;
    for (size_t at = 0; at < matcher->match_count && !numbered; at++)
        if (!is_word(matcher, matcher->matches[at]))
            numbered = matcher->header.names[matcher->matches[at]];
    size_t kept = 0;
    for (size_t at = 0; at < matcher->match_count; at++) {
        size_t column = matcher->matches[at];
        bool stray = numbered && is_word(matcher, column);
        if (stray && matcher->has_numbers && !matcher->has_numbers[column] &&
            !matcher->categorical[column])
            continue;
        if (stray && is_outcome)
            return REFUSE(error, key,
                          "%s: '%s' matches '%s' as well as '%s'; narrow it, as in "
                          "\"%.*s[0-9_]*\", or list the %ss",
                          key, excerpt(matcher->glob).text,
                          excerpt(matcher->header.names[column]).text, excerpt(numbered).text,
                          (int)plain, matcher->glob, matcher->noun);
        matcher->matches[kept++] = column;
    }
    matcher->match_count = kept;
    return STATUS_OK;
}

static Status select_one(Matcher *matcher, const char *key, const char *name, size_t *column,
                         Error *error) {
    if (!name)
        return STATUS_OK;
    TRY(match_clearly(matcher, key, name, error));
    if (matcher->match_count > 1)
        return REFUSE(error, key, "%s: '%s' matches %zu %ss; name one", key, excerpt(name).text,
                      matcher->match_count, matcher->noun);
    *column = matcher->matches[0];
    return STATUS_OK;
}

/* Features may overlap, and count once. The position of an outcome's column is its item, so there
 * an overlap is refused. */
static Status select_many(Matcher *matcher, const char *key, Names patterns, bool is_outcome,
                          Selection *selection, Error *error) {
    size_t count = 0;
    for (size_t at = 0; at < patterns.count; at++) {
        TRY(match_clearly(matcher, key, patterns.names[at], error));
        TRY(drop_strays(matcher, key, is_outcome, error));
        for (size_t k = 0; k < matcher->match_count; k++) {
            size_t column = matcher->matches[k];
            if (!matcher->is_selected[column])
                matcher->selected[count++] = column;
            else if (is_outcome)
                return REFUSE(error, key, "%s selects '%s' for two items", key,
                              excerpt(matcher->header.names[column]).text);
            matcher->is_selected[column] = true;
        }
    }
    *selection = (Selection){NEW(matcher->arena, size_t, count), count};
    TRY(ospo_arena_check(matcher->arena, error));
    for (size_t at = 0; at < count; at++) {
        selection->at[at] = matcher->selected[at];
        matcher->is_selected[matcher->selected[at]] = false;
    }
    return STATUS_OK;
}

const char *columns_key(const Columns *columns, size_t block) {
    if (columns_are_totals(columns, block))
        return block == 0 ? "data.earned" : "data.consumed";
    if (block < columns->first_limit)
        return block == 0 ? "data.reward" : "data.consumption";
    return block < columns->end_limit ? "data.consumption_limit" : "data.decision";
}

static size_t width_with(size_t width, size_t column) {
    return column != NO_COLUMN && column >= width ? column + 1 : width;
}

size_t columns_least_width(const Columns *columns) {
    size_t width = width_with(width_with(0, columns->round), columns->item);
    for (size_t part = 0; part <= columns->block_count; part++)
        for (size_t at = 0; at < columns_part(columns, part)->count; at++)
            width = width_with(width, columns_part(columns, part)->at[at]);
    return width;
}

/* The types are names, never globs, and every column must be one of them. */
static Status select_types(Matcher *matcher, Names types, Selection *selection, Error *error) {
    const Names header = matcher->header;
    *selection = (Selection){NEW(matcher->arena, size_t, types.count), types.count};
    TRY(ospo_arena_check(matcher->arena, error));
    const char *missing = NULL;
    for (size_t at = 0; at < types.count; at++) {
        TRY(match(matcher, types.names[at], error));
        if (matcher->glob || matcher->match_count == 0 ||
            matcher->is_selected[matcher->matches[0]]) {
            missing = missing ? missing : types.names[at];
            continue;
        }
        if (matcher->match_count > 1)
            return FAIL(error, STATUS_BAD_INPUT, "the type '%s' has two columns; keep one",
                        excerpt(types.names[at]).text);
        selection->at[at] = matcher->matches[0];
        matcher->is_selected[matcher->matches[0]] = true;
    }
    for (size_t at = 0; at < header.count; at++)
        if (!matcher->is_selected[at] && *header.names[at])
            return FAIL(error, STATUS_BAD_INPUT,
                        "column '%s' is not a type of data.file, which has %s",
                        excerpt(header.names[at]).text, name_list(types.names, types.count).text);
    if (missing)
        return FAIL(
            error, STATUS_BAD_INPUT,
            "the type '%s' of data.file has no column; give it one, of zeros if it never comes",
            excerpt(missing).text);
    return STATUS_OK;
}

/* R and pandas put a column of row numbers, with no name, before the table's own first column. */
static size_t type_column(const Table *table, const Columns *columns) {
    const Names header = table->header;
    const bool numbered = header.count > 1 && !*header.names[0] && table->has_numbers[0];
    const bool names_follow =
        numbered && !table->has_numbers[1] && !columns->categorical[1] && columns->item != 1;
    return names_follow ? 1 : 0;
}

static Status check_type_column(const Columns *columns, Error *error) {
    for (size_t block = 0; block < columns->block_count; block++)
        for (size_t at = 0; at < columns->blocks[block].count; at++)
            if (columns->blocks[block].at[at] == columns->round)
                return FAIL(error, STATUS_BAD_INPUT,
                            "the first column must name the request types, but '%s' is in %s",
                            excerpt(columns->header.names[columns->round]).text,
                            columns_key(columns, block));
    if (columns->item == 0)
        return REFUSE(error, "data.item",
                      "the first column must name the request types, but '%s' is data.item",
                      excerpt(columns->header.names[0]).text);
    return STATUS_OK;
}

static Status check_roles(const Columns *columns, Selection categorical, bool *is_feature,
                          Error *error) {
    const char *const *names = columns->header.names;
    for (size_t at = 0; at < columns->features.count; at++)
        is_feature[columns->features.at[at]] = true;
    for (size_t at = 0; at < categorical.count; at++) {
        if (!is_feature[categorical.at[at]])
            return REFUSE(error, "data.categorical",
                          "data.categorical: '%s' is not a feature; add it to data.features",
                          excerpt(names[categorical.at[at]]).text);
    }
    for (size_t block = 0; block < columns->block_count; block++) {
        const Selection *outcome = &columns->blocks[block];
        const bool is_limit = block >= columns->first_limit && block < columns->end_limit;
        for (size_t at = 0; !is_limit && at < outcome->count; at++)
            if (is_feature[outcome->at[at]])
                return REFUSE(error, "data.features",
                              "'%s' is in both data.features and %s, which would show the policy "
                              "an outcome before it decides; take it out of data.features",
                              excerpt(names[outcome->at[at]]).text, columns_key(columns, block));
    }
    if (columns->item != NO_COLUMN && columns->item == columns->round)
        return REFUSE(error, "data.item", "data.round and data.item are both '%s'",
                      excerpt(names[columns->item]).text);
    return STATUS_OK;
}

static Names patterns_of(const DataSettings *data, const Columns *columns, size_t block) {
    if (block < columns->first_limit)
        return block == 0 ? data->reward : data->consumption.groups[block - 1];
    return block < columns->end_limit ? data->limit.groups[block - columns->first_limit]
                                      : data->decision;
}

static Status pair_blocks(const DataSettings *data, Columns *columns, Error *error) {
    const size_t lead = columns_lead_block(columns);
    const bool lead_by_glob = patterns_of(data, columns, lead).count < columns->blocks[lead].count;
    for (size_t block = 0; block < columns->block_count; block++) {
        const bool by_glob = patterns_of(data, columns, block).count < columns->blocks[block].count;
        TRY(columns_pair(columns, block, by_glob || lead_by_glob, error));
    }
    return columns_pair_limits(columns, error);
}

Status columns_select(const LogRequest *request, const Table *table, Arena *arena, Columns *columns,
                      Error *error) {
    Names header = table->header;
    const DataSettings *data = request->data;
    const size_t first_limit = 1 + data->consumption.count,
                 end_limit = first_limit + data->limit.count;
    const size_t blocks = end_limit + (data->decision.count > 0);
    bool *is_feature = NEW(arena, bool, header.count);
    *columns = (Columns){.header = header,
                         .round = NO_COLUMN,
                         .item = NO_COLUMN,
                         .categorical = NEW(arena, bool, header.count),
                         .blocks = NEW(arena, Selection, blocks),
                         .pairings = NEW(arena, Pairing, blocks),
                         .block_count = blocks,
                         .first_limit = first_limit,
                         .end_limit = end_limit,
                         .totals = (data->earned ? KNOWN_REWARD : 0) |
                                   (data->consumed.count > 0 ? KNOWN_CONSUMPTION : 0)};
    Matcher matcher;
    TRY(matcher_create(header, arena, &matcher, error));
    matcher.noun = table->noun;
    if (request->role == ROLE_RATES)
        return select_types(&matcher, data->reward, &columns->blocks[0], error);
    TRY(select_one(&matcher, "data.round", data->round, &columns->round, error));
    TRY(select_one(&matcher, "data.item", data->item, &columns->item, error));
    Selection categorical;
    TRY(select_many(&matcher, "data.categorical", data->categorical, false, &categorical, error));
    for (size_t at = 0; at < categorical.count; at++)
        columns->categorical[categorical.at[at]] = true;
    if (request->role == ROLE_TYPES)
        columns->round = type_column(table, columns);
    matcher.categorical = columns->categorical;
    matcher.has_numbers = table->has_numbers;
    matcher.round = columns->round;
    matcher.item = columns->item;
    TRY(select_many(&matcher, "data.features", request->features, false, &columns->features,
                    error));
    for (size_t block = 0; block < blocks; block++)
        TRY(select_many(&matcher, columns_key(columns, block), patterns_of(data, columns, block),
                        true, &columns->blocks[block], error));
    TRY(pair_blocks(data, columns, error));
    if (request->role == ROLE_TYPES)
        TRY(check_type_column(columns, error));
    return check_roles(columns, categorical, is_feature, error);
}
