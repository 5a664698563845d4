#include "data/log.h"

#include <string.h>

RecordLayout log_layout(const LogHeader *header) {
    const size_t items = header->per_item ? 1 : header->items;
    RecordLayout at = {.items = items, .reward = header->columns};
    at.consumption = at.reward + (log_has_total(header, 0) ? 1 : items);
    const size_t amounts = header->resources * (log_has_total(header, 1) ? 1 : items);
    at.limit = at.consumption + (header->uses > 0 ? 2 * (size_t)header->uses : amounts);
    at.decision = at.limit + (header->limited ? header->resources * items : 0);
    at.end = at.decision + (header->decided ? items : 0);
    return at;
}

enum { RUN = 8 };

/* Whether a run of numbers has no bit set, which is quicker to tell than whether each is 0. */
static bool is_blank(const double *run) {
    uint64_t words[RUN], bits = 0;
    memcpy(words, run, sizeof words);
#pragma GCC unroll 8
    for (size_t at = 0; at < RUN; at++)
        bits |= words[at];
    return bits == 0;
}

size_t log_list_uses(const LogHeader *header, const double *record, size_t item,
                     ResourceUse *uses) {
    const RecordLayout layout = log_layout(header);
    const double *given = record + layout.consumption;
    size_t count = 0;
    if (header->uses > 0) {
        for (; count < header->uses && given[2 * count + 1] != 0; count++)
            uses[count] = (ResourceUse){(size_t)given[2 * count], given[2 * count + 1]};
        return count;
    }
    for (size_t k = 0; k < header->resources;) {
        const size_t end = k + RUN < header->resources ? k + RUN : header->resources;
        if (layout.items == 1 && end == k + RUN && is_blank(given + k))
            k = end;
        for (; k < end; k++)
            if (given[k * layout.items + item] != 0)
                uses[count++] = (ResourceUse){k, given[k * layout.items + item]};
    }
    return count;
}

static size_t record_width(const LogHeader *header) {
    return log_layout(header).end;
}

/* In floating point, since the counts of a file that is far too large could overflow. */
static double log_size(const LogHeader *header) {
    uint64_t indices = header->columns + (header->per_item ? header->rounds + 1 + header->rows : 0);
    return (double)(sizeof *header + indices * sizeof(uint32_t) + header->names_size) +
           (double)header->rows * (double)record_width(header) * sizeof(double);
}

Status log_limit(LogHeader *header, size_t count, Error *error) {
    header->limited = count > 0;
    if (count == 0 || count == header->resources)
        return STATUS_OK;
    return REFUSE(error, "data.consumption_limit",
                  "data.consumption_limit gives %zu resource%s, but data.consumption gives %zu",
                  count, count == 1 ? "" : "s", (size_t)header->resources);
}

Status log_check_size(const LogHeader *header, Error *error) {
    if (header->rows > LOG_MAX_ROWS)
        return FAIL(error, STATUS_BAD_INPUT, "there are more rows than the limit of %d",
                    LOG_MAX_ROWS);
    if (header->items > LOG_MAX_ITEMS)
        return FAIL(error, STATUS_BAD_INPUT,
                    "there are more items than the limit of %d; an item is a slot that recurs from "
                    "round to round, not an identifier of its own for each row",
                    LOG_MAX_ITEMS);
    if (header->columns > LOG_MAX_FEATURES)
        return FAIL(error, STATUS_BAD_INPUT, "there are more features than the limit of %d",
                    LOG_MAX_FEATURES);
    if (log_size(header) > (double)LOG_MAX_BYTES)
        return FAIL(error, STATUS_BAD_INPUT,
                    "at 8 bytes a number, the log takes more memory than the limit of %d GiB",
                    LOG_MAX_GIB);
    return STATUS_OK;
}

Log log_view(Blob blob) {
    LogHeader *header = (LogHeader *)blob.bytes;
    Log log = {.header = *header, .width = record_width(header), .records = (double *)(header + 1)};
    log.levels = (uint32_t *)(log.records + header->rows * log.width);
    log.first_row = log.levels + header->columns;
    log.row_item = log.first_row + (header->per_item ? header->rounds + 1 : 0);
    log.names = (char *)(log.row_item + (header->per_item ? header->rows : 0));
    return log;
}

Status log_allocate(const LogHeader *header, Arena *arena, Log *log, Blob *blob, Error *error) {
    TRY(log_check_size(header, error));
    size_t size = (size_t)log_size(header);
    char *bytes = NEW(arena, char, size);
    TRY(ospo_arena_check(arena, error));
    memcpy(bytes, header, sizeof *header);
    *blob = (Blob){bytes, size};
    *log = log_view(*blob);
    return STATUS_OK;
}
