/* Which of the region's items each of a log's items is. */
#include "data/sources/logs.h"

#include <ctype.h>
#include <string.h>

#include "data/labels.h"
#include "data/names.h"

/* Reward columns wrap their items' names, as in profit_apple_eur and profit_pear_eur. A cut is a
 * number of bytes to drop from one end of every name, up to a separator that they all share. */
enum { MAX_CUTS = 6 };

typedef struct {
    size_t at[MAX_CUTS]; /* ascending from 0 */
    size_t count;
} Cuts;

typedef struct {
    size_t items;
    const char **given; /* [items], as in the log */
    const char **stems; /* [items], as last cut */
    char *text;         /* holds the stems */
    char *folded;       /* has room for any one name of either side */
    Labels exact, loose;
    size_t *loose_item; /* [loose.count]; NO_LABEL where two of the region's names fold alike */
} Matcher;

static char letter_from(const char *name, bool from_end, size_t offset) {
    size_t length = strlen(name);
    if (offset + 1 >= length)
        return '\0';
    uint8_t letter = (uint8_t)name[from_end ? length - 1 - offset : offset];
    return (char)(letter == ' ' ? '_' : tolower(letter));
}

static Cuts shared_cuts(const Matcher *matcher, bool from_end) {
    enum { LONGEST = 256 };
    Cuts cuts = {.count = 1};
    for (size_t offset = 0; offset < LONGEST && cuts.count < MAX_CUTS; offset++) {
        char letter = letter_from(matcher->given[0], from_end, offset);
        for (size_t at = 0; at < matcher->items; at++)
            if (!letter || letter_from(matcher->given[at], from_end, offset) != letter)
                return cuts;
        if (strchr("_.:/-[]()", letter))
            cuts.at[cuts.count++] = offset + 1;
    }
    return cuts;
}

static void cut_stems(Matcher *matcher, size_t front, size_t back) {
    char *out = matcher->text;
    for (size_t at = 0; at < matcher->items; at++) {
        size_t length = strlen(matcher->given[at]);
        size_t kept = length - front - (front + back < length ? back : 0);
        matcher->stems[at] = memcpy(out, matcher->given[at] + front, kept);
        out[kept] = '\0';
        out += kept + 1;
    }
}

static Status index_region(Matcher *matcher, const Region *region, size_t longest, Arena *arena,
                           Error *error) {
    for (size_t at = 0; at < region->items; at++)
        if (strlen(region->names[at]) > longest)
            longest = strlen(region->names[at]);
    matcher->folded = NEW(arena, char, longest + 1);
    matcher->loose_item = NEW(arena, size_t, region->items);
    TRY(ospo_arena_check(arena, error));
    matcher->exact = (Labels){.arena = arena};
    matcher->loose = (Labels){.arena = arena, .by_key = true};
    for (size_t at = 0; at < region->items; at++) {
        size_t number = 0;
        size_t known = matcher->loose.count;
        TRY(labels_add(&matcher->exact, region->names[at], &number, error));
        name_fold(region->names[at], matcher->folded);
        TRY(labels_add(&matcher->loose, matcher->folded, &number, error));
        matcher->loose_item[number] = number < known ? NO_LABEL : at;
    }
    return STATUS_OK;
}

/* Returns how many of the stems the region knows. The others get NO_LABEL. */
static size_t look_up(Matcher *matcher, size_t *position) {
    size_t found = 0;
    for (size_t at = 0; at < matcher->items; at++) {
        name_fold(matcher->stems[at], matcher->folded);
        size_t loose = labels_find(&matcher->loose, matcher->folded);
        position[at] = labels_find(&matcher->exact, matcher->stems[at]);
        if (position[at] == NO_LABEL && loose != NO_LABEL)
            position[at] = matcher->loose_item[loose];
        found += position[at] != NO_LABEL;
    }
    return found;
}

static size_t look_up_best_cut(Matcher *matcher, Cuts front, Cuts back, size_t *position) {
    size_t most = 0;
    size_t best = 0;
    for (size_t at = 0; at < front.count * back.count && most < matcher->items; at++) {
        cut_stems(matcher, front.at[at % front.count], back.at[at / front.count]);
        size_t found = look_up(matcher, position);
        if (found > most) {
            most = found;
            best = at;
        }
    }
    cut_stems(matcher, front.at[best % front.count], back.at[best / front.count]);
    return look_up(matcher, position);
}

static bool all_are_whole_numbers(const Matcher *matcher) {
    for (size_t at = 0; at < matcher->items; at++)
        if (matcher->given[at][strspn(matcher->given[at], "0123456789")])
            return false;
    return true;
}

static Status check_one_to_one(const Matcher *matcher, const Region *region, const char *key,
                               const size_t *position, Arena *arena, Error *error) {
    if (matcher->exact.count < matcher->items)
        return REFUSE(error, key,
                      "two of the region's items have one name, so the log must number its items "
                      "in the region's order, and not name them");
    const char **taken_by = NEW(arena, const char *, matcher->items);
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < matcher->items; at++) {
        if (position[at] == NO_LABEL)
            return REFUSE(error, key, "the log's '%s' is not an item of the region, which has %s",
                          excerpt(matcher->given[at]).text,
                          name_list(region->names, region->items).text);
        if (taken_by[position[at]])
            return REFUSE(error, key, "the log's '%s' and '%s' are both the region's '%s'",
                          excerpt(taken_by[position[at]]).text, excerpt(matcher->given[at]).text,
                          excerpt(region->names[position[at]]).text);
        taken_by[position[at]] = matcher->given[at];
    }
    return STATUS_OK;
}

Status item_match(const Log *log, const Region *region, Arena *arena, ItemMatch *match,
                  Error *error) {
    size_t items = log->header.items;
    bool per_item = log->header.per_item;
    Matcher matcher = {.items = items,
                       .given = NEW(arena, const char *, items),
                       .stems = NEW(arena, const char *, items),
                       .text = NEW(arena, char, log->header.names_size)};
    *match = (ItemMatch){NEW(arena, size_t, items), region->names};
    TRY(ospo_arena_check(arena, error));
    const char *name = log->names;
    for (size_t at = 0; at < items; at++, name += strlen(name) + 1)
        matcher.given[at] = name;

    bool named = log->names[0] != '\0';
    Cuts front = per_item ? (Cuts){.count = 1} : shared_cuts(&matcher, false);
    Cuts back = per_item ? (Cuts){.count = 1} : shared_cuts(&matcher, true);
    if (named && region->names) {
        TRY(index_region(&matcher, region, log->header.names_size, arena, error));
        /* Columns have the order that the config gives them, and numbers their own. Other labels
         * have none that could stand in for their names. */
        bool has_order = !per_item || all_are_whole_numbers(&matcher);
        if (look_up_best_cut(&matcher, front, back, match->position) > 0 || !has_order)
            return check_one_to_one(&matcher, region, per_item ? "data.item" : "data.reward",
                                    match->position, arena, error);
    } else if (named) {
        cut_stems(&matcher, front.at[front.count - 1], back.at[back.count - 1]);
        match->names = matcher.stems;
    }
    for (size_t at = 0; at < items; at++)
        match->position[at] = at;
    return STATUS_OK;
}
