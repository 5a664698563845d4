#include "data/readers/vocabulary.h"

#include <string.h>

#include "data/names.h"

static Status list_selected(const Columns *columns, Arena *arena, Names *selected, Error *error) {
    const Selection used = columns_used(columns, arena);
    const char **names = NEW(arena, const char *, used.count);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < used.count; at++)
        names[at] = ospo_arena_text(arena, columns->header.names[used.at[at]]);
    *selected = (Names){names, used.count};
    return ospo_arena_check(arena, error);
}

/* How many of the first columns a log of past decisions has in common with a whole one. */
static size_t count_shared(const Columns *columns, bool totals) {
    return columns->features.count + (totals ? 0 : columns_count(columns, 0, columns->end_limit));
}

static Status compare_columns(const Vocabulary *vocabulary, const Columns *columns, Names selected,
                              Error *error) {
    Names first = vocabulary->columns;
    if (vocabulary->decided && !columns_have_decision(columns)) {
        first.count = vocabulary->shared;
        selected.count = count_shared(columns, vocabulary->header.totals);
    }
    for (size_t at = 0; at < first.count && at < selected.count; at++) {
        char *here = ospo_arena_text(vocabulary->arena, selected.names[at]);
        char *there = ospo_arena_text(vocabulary->arena, first.names[at]);
        TRY(ospo_arena_check(vocabulary->arena, error));
        name_key(selected.names[at], here);
        name_key(first.names[at], there);
        if (strcmp(here, there) != 0)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the config selects '%s' where in %s it selects '%s'; the logs of a trial "
                        "need the same columns",
                        excerpt(selected.names[at]).text, vocabulary->file,
                        excerpt(first.names[at]).text);
    }
    if (selected.count == first.count)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT,
                "the config selects %zu columns, but %zu in %s; the logs of a trial need the same",
                selected.count, first.count, vocabulary->file);
}

/* A frame's category is categorical with no word in the config, so another file's may not be. */
static Status compare_categories(const Vocabulary *vocabulary, const Columns *columns,
                                 Error *error) {
    const Selection features = columns->features;
    for (size_t at = 0; at < features.count && at < vocabulary->feature_count; at++)
        if (columns->categorical[features.at[at]] != vocabulary->categorical[at])
            return FAIL(error, STATUS_BAD_INPUT,
                        "'%s' is a category either here or in %s, but not in both; add it to "
                        "data.categorical",
                        excerpt(columns->header.names[features.at[at]]).text, vocabulary->file);
    return STATUS_OK;
}

static bool same_layout(const LogHeader *one, const LogHeader *other) {
    return one->columns == other->columns && one->resources == other->resources &&
           one->per_item == other->per_item && (one->per_item || one->items == other->items);
}

Status vocabulary_admit(Vocabulary *vocabulary, const char *file, const Columns *columns,
                        const LogHeader *header, Error *error) {
    Arena *arena = vocabulary->arena;
    Names selected;
    TRY(list_selected(columns, arena, &selected, error));
    if (vocabulary->file) {
        TRY(compare_columns(vocabulary, columns, selected, error));
        TRY(compare_categories(vocabulary, columns, error));
        if (!same_layout(header, &vocabulary->header))
            return FAIL(error, STATUS_BAD_INPUT,
                        "it has other numbers of features, items or resources than %s",
                        vocabulary->file);
        if (vocabulary->decided && !columns_have_decision(columns)) {
            vocabulary->file = file;
            vocabulary->columns = selected;
            vocabulary->decided = false;
        }
        return STATUS_OK;
    }
    *vocabulary = (Vocabulary){.arena = arena,
                               .file = file,
                               .columns = selected,
                               .categorical = NEW(arena, bool, columns->features.count),
                               .feature_count = columns->features.count,
                               .decided = columns_have_decision(columns),
                               .shared = count_shared(columns, columns->totals),
                               .header = *header,
                               .levels = NEW(arena, Labels, header->columns),
                               .holds = NEW(arena, uint32_t, header->columns),
                               .features = NEW(arena, const char *, header->columns),
                               .places = NEW(arena, size_t, header->columns)};
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < columns->features.count; at++)
        vocabulary->categorical[at] = columns->categorical[columns->features.at[at]];
    for (size_t at = 0; at < header->columns; at++)
        vocabulary->levels[at] = (Labels){.arena = arena, .by_key = true};
    return STATUS_OK;
}

static const char *kind_of_values(uint32_t holds) {
    if (holds & HOLDS_NUMBERS)
        return "numbers";
    return holds & HOLDS_DATES ? "dates" : "times";
}

Status vocabulary_add_holds(Vocabulary *vocabulary, size_t column, const char *name, uint32_t holds,
                            Error *error) {
    uint32_t *known = &vocabulary->holds[column];
    if (holds && *known && strcmp(kind_of_values(holds), kind_of_values(*known)) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "'%s' holds %s, but %s in %s", excerpt(name).text,
                    kind_of_values(holds), kind_of_values(*known), vocabulary->file);
    *known |= holds;
    const bool goes_on = column > 0 && strcmp(vocabulary->features[column - 1], name) == 0;
    vocabulary->features[column] = ospo_arena_text(vocabulary->arena, name);
    vocabulary->places[column] = goes_on ? vocabulary->places[column - 1] + 1 : 0;
    return ospo_arena_check(vocabulary->arena, error);
}

Status vocabulary_keep_rounds(Vocabulary *vocabulary, const Labels *rounds, Error *error) {
    const char **names = NEW(vocabulary->arena, const char *, rounds->count);
    TRY(ospo_arena_check(vocabulary->arena, error));
    for (size_t at = 0; at < rounds->count; at++)
        names[at] = ospo_arena_text(vocabulary->arena, rounds->names[at]);
    vocabulary->rounds = (Names){names, rounds->count};
    return ospo_arena_check(vocabulary->arena, error);
}
