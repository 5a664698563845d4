/* Which column of a resource, a limit or a decision belongs to which column of the reward, and
 * which limit to which resource. */
#include "data/readers/columns.h"

#include <ctype.h>
#include <string.h>

#include "data/labels.h"
#include "data/names.h"

/* The name_key, without the zeros that pad a number. */
static char *plain_name(const char *name, Arena *arena) {
    char *plain = ospo_arena_text(arena, name), *out = plain;
    if (!plain)
        return NULL;
    name_key(name, plain);
    for (const char *in = plain; *in; in++)
        if (*in != '0' || !isdigit((uint8_t)in[1]) || (out > plain && isdigit((uint8_t)out[-1])))
            *out++ = *in;
    *out = '\0';
    return plain;
}

static void cut_shared_start(char **names, size_t count) {
    size_t shared = strlen(names[0]);
    for (size_t at = 1; at < count; at++) {
        size_t same = 0;
        while (same < shared && names[at][same] == names[0][same])
            same++;
        shared = same;
    }
    for (size_t at = 0; at < count; at++)
        names[at] += shared;
}

static void cut_shared_end(char **names, size_t count) {
    size_t shared = strlen(names[0]);
    const char *model = names[0] + shared;
    for (size_t at = 1; at < count; at++) {
        const size_t size = strlen(names[at]);
        size_t same = 0;
        while (same < shared && same < size && names[at][size - 1 - same] == *(model - 1 - same))
            same++;
        shared = same;
    }
    for (size_t at = 0; at < count; at++)
        names[at][strlen(names[at]) - shared] = '\0';
}

/* What tells a block's columns apart: tea and ice, of pay_tea_eur and pay_ice_eur. The end that is
 * cut first matters where one item's name is part of another's. */
static Status find_stems(Names header, Selection block, bool end_first, Arena *arena, char ***stems,
                         Error *error) {
    char **names = *stems = NEW(arena, char *, block.count);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < block.count; at++)
        names[at] = plain_name(header.names[block.at[at]], arena);
    TRY(ospo_arena_check(arena, error));
    (end_first ? cut_shared_end : cut_shared_start)(names, block.count);
    (end_first ? cut_shared_start : cut_shared_end)(names, block.count);
    return STATUS_OK;
}

static bool is_number(const char *stem) {
    return !stem[strspn(stem, "0123456789")];
}

/* Two blocks' stems, side by side. */
typedef struct {
    size_t *paired; /* [items]: for each of the lead's columns, the other block's */
    size_t found;   /* how many have one */
    bool crossed;   /* some word is in both, at different places */
    bool numbered;  /* every stem of both is a number */
} Comparison;

static Status compare_stems(char **lead, char **own, Selection block, Arena *arena,
                            Comparison *result, Error *error) {
    *result = (Comparison){.paired = NEW(arena, size_t, block.count), .numbered = true};
    bool *taken = NEW(arena, bool, block.count);
    TRY(ospo_arena_check(arena, error));
    Labels known = {.arena = arena};
    for (size_t at = 0; at < block.count; at++)
        TRY(labels_add(&known, lead[at], &(size_t){0}, error));
    for (size_t at = 0; known.count == block.count && at < block.count; at++) {
        const size_t item = labels_find(&known, own[at]);
        result->numbered &= is_number(lead[at]) && is_number(own[at]);
        if (item == NO_LABEL || taken[item])
            continue;
        taken[item] = true;
        result->paired[item] = block.at[at];
        result->found++;
        result->crossed |= item != at && !is_number(own[at]);
    }
    return STATUS_OK;
}

/* Puts `own` in the order of `lead` if their stems are the same. */
static Status pair_up(Names header, Selection lead, Selection own, bool by_glob, Pairing *pairing,
                      Error *error) {
    SCOPED Arena scratch = {0};
    *pairing = PAIRED_BY_PLACE;
    for (int cuts = 0; cuts < 4; cuts++) {
        char **lead_stems = NULL, **own_stems = NULL;
        Comparison result;
        TRY(find_stems(header, lead, cuts & 1, &scratch, &lead_stems, error));
        TRY(find_stems(header, own, cuts & 2, &scratch, &own_stems, error));
        TRY(compare_stems(lead_stems, own_stems, own, &scratch, &result, error));
        if (result.found == own.count) {
            memcpy(own.at, result.paired, own.count * sizeof *own.at);
            *pairing = PAIRED_BY_NAME;
            return STATUS_OK;
        }
        if (result.crossed || (by_glob && !result.numbered))
            *pairing = PAIRED_IN_DOUBT;
    }
    return STATUS_OK;
}

Status columns_pair(Columns *columns, size_t block, bool by_glob, Error *error) {
    const size_t lead = columns_lead_block(columns), items = columns->blocks[lead].count;
    if (block == lead || columns_are_totals(columns, block) || items < 2 ||
        columns->blocks[block].count != items)
        return STATUS_OK;
    return pair_up(columns->header, columns->blocks[lead], columns->blocks[block], by_glob,
                   &columns->pairings[block], error);
}

Status columns_pair_limits(Columns *columns, Error *error) {
    const size_t resources = columns_count(columns, 1, columns->first_limit);
    if (columns->blocks[columns_lead_block(columns)].count != 1 || resources < 2 ||
        columns_count(columns, columns->first_limit, columns->end_limit) != resources)
        return STATUS_OK;
    SCOPED Arena scratch = {0};
    const Selection used = columns_used(columns, &scratch);
    if (!used.at)
        return ospo_arena_check(&scratch, error);
    const Selection uses = {used.at + columns->features.count + columns->blocks[0].count,
                            resources};
    const Selection limits = {uses.at + resources, resources};
    TRY(pair_up(columns->header, uses, limits, false, &(Pairing){0}, error));
    const size_t *next = limits.at;
    for (size_t block = columns->first_limit; block < columns->end_limit; block++)
        for (size_t at = 0; at < columns->blocks[block].count; at++)
            columns->blocks[block].at[at] = *next++;
    return STATUS_OK;
}
