/* What the user is told of a log that was read, in its request's notes. */
#include "data/readers/log_builder.h"

#include <string.h>

#include "data/names.h"

/* Of the names that fit a few lines. */
static Listing new_listing(const LogBuilder *builder) {
    return (Listing){.text.arena = builder->scratch, .most_bytes = 401};
}

static void list(Listing *listing, const char *name, const char *remark) {
    if (!ospo_listing_next(listing))
        return;
    ospo_text_add(&listing->text, excerpt(name).text);
    if (*remark)
        ospo_text_format(&listing->text, " (%s)", remark);
}

static void note_listing(const LogBuilder *builder, const char *label, Listing *listing) {
    Text *facts = &builder->request->notes->facts;
    if (listing->count == 0)
        ospo_note(facts, "%s: none", label);
    else
        ospo_note(facts, "%s: %zu: %s", label, listing->count, ospo_listing_end(listing));
}

static Status warn_of_alike(const LogBuilder *builder, const Labels *labels, size_t column,
                            Error *error) {
    const char *pair[2];
    TRY(labels_find_alike(labels, pair, error));
    if (pair[0])
        ospo_note(&builder->request->notes->warnings,
                  "%s: '%s' has both '%s' and '%s', which are read as two labels",
                  builder->request->path, excerpt(builder->columns->header.names[column]).text,
                  excerpt(pair[0]).text, excerpt(pair[1]).text);
    return STATUS_OK;
}

Status log_note_labels(const LogBuilder *builder, Error *error) {
    const Columns *columns = builder->columns;
    if (columns->item != NO_COLUMN)
        TRY(warn_of_alike(builder, &builder->items, columns->item, error));
    /* Where each row is a round, its label has no bearing. */
    if (columns->item != NO_COLUMN || builder->request->role == ROLE_TYPES)
        TRY(warn_of_alike(builder, &builder->rounds, columns->round, error));
    return STATUS_OK;
}

static void note_rounds(const LogBuilder *builder) {
    const LogRequest *request = builder->request;
    const LogHeader *header = &builder->header;
    Text *facts = &request->notes->facts;
    Listing files = new_listing(builder), items = new_listing(builder);
    for (size_t at = 0; at < request->files.count; at++)
        list(&files, basename(request->files.names[at]), "");
    if (strcmp(request->files.names[0], request->path) != 0)
        note_listing(builder, "files", &files);
    const char *noun =
        request->role == ROLE_TYPES && request->path == request->data->file ? "types" : "rounds";
    if (header->decided)
        noun = "decisions";
    if (header->per_item)
        ospo_note(facts, "%s: %zu, in %zu rows", noun, (size_t)header->rounds,
                  (size_t)header->rows);
    else
        ospo_note(facts, "%s: %zu", noun, (size_t)header->rounds);
    if (!builder->item_names) {
        ospo_note(facts, "items: %zu, with no names", (size_t)header->items);
        return;
    }
    for (size_t at = 0; at < header->items; at++)
        list(&items, builder->item_names[at], "");
    note_listing(builder, request->role == ROLE_RATES ? "types" : "items", &items);
}

static const char *time_remark(uint32_t holds) {
    if (holds & HOLDS_DATES)
        return holds & HOLDS_TIMES ? "dates and times" : "dates";
    return holds & HOLDS_TIMES ? "times" : "";
}

/* An HDF5 dataset may give several features, which are listed as one. */
static Status note_features(const LogBuilder *builder, const size_t *missing, Error *error) {
    const LogRequest *request = builder->request;
    const size_t features = builder->header.columns;
    Listing all = new_listing(builder), incomplete = new_listing(builder);
    Text remark = {.arena = builder->scratch};
    size_t holes = 0;
    for (size_t at = 0, end = 0; at < features; at = end) {
        const char *name = log_builder_feature_name(builder, at);
        size_t lacking = 0;
        for (; end < features && builder->sources[end] == builder->sources[at]; end++)
            lacking += missing[end];
        ospo_text_clear(&remark);
        if (end > at + 1)
            ospo_text_format(&remark, "%zu columns", end - at);
        else if (log_builder_is_categorical(builder, at))
            ospo_text_format(&remark, "%u label%s", builder->log.levels[at],
                             builder->log.levels[at] == 1 ? "" : "s");
        else
            ospo_text_add(&remark, time_remark(builder->holds[at]));
        list(&all, name, ospo_text_string(&remark));
        TRY(warn_of_alike(builder, &request->vocabulary->levels[at], builder->sources[at], error));
        ospo_text_clear(&remark);
        ospo_text_format(&remark, "%s%zu",
                         lacking == builder->header.rows * (end - at) ? "all " : "", lacking);
        if (lacking > 0)
            list(&incomplete, name, ospo_text_string(&remark));
        holes += lacking;
    }
    note_listing(builder, "features", &all);
    const char *where = ospo_listing_end(&incomplete), *plural = holes == 1 ? "" : "s";
    if (holes == 0) {
        ospo_note(&request->notes->facts, "missing: none");
        return STATUS_OK;
    }
    ospo_note(&request->notes->facts, "missing: %zu cell%s: %s", holes, plural, where);
    ospo_note(
        &request->notes->warnings,
        "%s: %zu missing feature cell%s, in %s; each is filled from past rounds or is a label "
        "of its own, and the model is told",
        request->path, holes, plural, where);
    return STATUS_OK;
}

static Status note_columns(const LogBuilder *builder, Error *error) {
    const Columns *columns = builder->columns;
    const Names header = columns->header;
    const Selection used = columns_used(columns, builder->scratch);
    bool *is_used = NEW(builder->scratch, bool, header.count);
    TRY(ospo_arena_check(builder->scratch, error));
    for (size_t at = 0; at < used.count; at++)
        is_used[used.at[at]] = true;
    Listing consumed = new_listing(builder), left_out = new_listing(builder);
    for (size_t block = 1; block < columns->first_limit; block++)
        for (size_t at = 0; at < columns->blocks[block].count; at++)
            list(&consumed, header.names[columns->blocks[block].at[at]], "");
    if (consumed.count > 0)
        ospo_note(&builder->request->notes->facts, "resources: %zu, from %s",
                  (size_t)builder->header.resources, ospo_listing_end(&consumed));
    for (size_t at = 0; at < header.count; at++)
        if (!is_used[at] && at != columns->round && at != columns->item && *header.names[at])
            list(&left_out, header.names[at], "");
    note_listing(builder, "left out", &left_out);
    return ospo_arena_check(builder->scratch, error);
}

/* Of a block whose names do not show which item each column is for. */
static void note_pairs(const LogBuilder *builder, size_t block) {
    const Columns *columns = builder->columns;
    const size_t lead = columns_lead_block(columns);
    const char *const *names = columns->header.names;
    Listing pairs = new_listing(builder);
    for (size_t at = 0; at < columns->blocks[block].count; at++)
        if (ospo_listing_next(&pairs))
            ospo_text_format(&pairs.text, "%s with %s",
                             excerpt(names[columns->blocks[lead].at[at]]).text,
                             excerpt(names[columns->blocks[block].at[at]]).text);
    const char *listed = ospo_listing_end(&pairs);
    Notes *notes = builder->request->notes;
    ospo_note(&notes->facts, "paired by position: %s", listed);
    if (columns->pairings[block] == PAIRED_IN_DOUBT)
        ospo_note(&notes->warnings,
                  "%s: the names in %s do not match those in %s, so the columns are paired by "
                  "position: %s; name them alike, or list both in one order",
                  builder->request->path, columns_key(columns, block), columns_key(columns, lead),
                  listed);
}

Status log_note_contents(const LogBuilder *builder, const size_t *missing, Error *error) {
    note_rounds(builder);
    if (builder->request->role == ROLE_RATES)
        return ospo_arena_check(builder->scratch, error);
    TRY(note_features(builder, missing, error));
    for (size_t block = 0; block < builder->columns->block_count; block++)
        if (builder->columns->pairings[block] != PAIRED_BY_NAME)
            note_pairs(builder, block);
    return note_columns(builder, error);
}
