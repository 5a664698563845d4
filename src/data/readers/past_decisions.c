/* The checks on a log of past decisions, which has only the outcomes that they showed. */
#include "data/readers/log_builder.h"

#include <math.h>
#include <stdio.h>

#include "base/number.h"

typedef struct {
    char text[64];
} BlockName;

static BlockName name_block(const LogHeader *header, size_t block) {
    BlockName name;
    const char *total = log_has_total(header, block) ? "total " : "";
    if (block == 0)
        snprintf(name.text, sizeof name.text, "%sreward", total);
    else
        snprintf(name.text, sizeof name.text, "%sconsumption of resource %zu", total, block);
    return name;
}

Status past_decisions_check(const LogHeader *header, const double *record, Error *error) {
    const RecordLayout layout = log_layout(header);
    for (size_t item = 0; item < layout.items; item++) {
        for (size_t k = 0; k <= header->resources && record[layout.decision + item] != 0; k++) {
            if (!isnan(record[log_entry(header, &layout, k, item)]))
                continue;
            char which[32] = "the item";
            if (layout.items > 1)
                snprintf(which, sizeof which, "item %zu", item + 1);
            return FAIL(error, STATUS_BAD_INPUT,
                        "%s was chosen, but the %s is missing; fill the cell, or remove the round",
                        which, name_block(header, k).text);
        }
    }
    return STATUS_OK;
}

/* Each row of a round that gives its total must give the same. */
static Status check_total(const Log *log, size_t round, size_t block, size_t *blamed,
                          Error *error) {
    const LogHeader *header = &log->header;
    const RecordLayout layout = log_layout(header);
    const size_t first = header->per_item ? log->first_row[round] : round;
    const size_t end = header->per_item ? log->first_row[round + 1] : round + 1;
    double total = NAN;
    bool chose = false;
    for (size_t row = first; row < end; row++) {
        const double *record = log->records + row * log->width;
        const double value = record[log_entry(header, &layout, block, 0)];
        for (size_t item = 0; item < layout.items; item++)
            chose |= record[layout.decision + item] != 0;
        if (isnan(value))
            continue;
        *blamed = row;
        if (!isnan(total) && value != total)
            return FAIL(error, STATUS_BAD_INPUT,
                        "the %s is %s, but %s in another row of the round; give each row the whole "
                        "round's, or leave the cell empty where the item was not chosen",
                        name_block(header, block).text, ospo_number_format(value).text,
                        ospo_number_format(total).text);
        total = value;
    }
    if (chose || isnan(total) || total == 0)
        return STATUS_OK;
    return FAIL(error, STATUS_BAD_INPUT, "the %s is %s, but the round chose nothing",
                name_block(header, block).text, ospo_number_format(total).text);
}

Status past_decisions_finish(const Log *log, LogHeader *header, size_t *record, Error *error) {
    const RecordLayout layout = log_layout(header);
    header->unseen = header->totals;
    for (size_t row = 0; row < header->rows; row++) {
        for (size_t at = layout.reward; at < layout.limit; at++) {
            double *value = &log->records[row * log->width + at];
            if (!isnan(*value))
                continue;
            *value = NAN; /* one pattern of bits, for the hash */
            header->unseen |= at < layout.consumption ? KNOWN_REWARD : KNOWN_CONSUMPTION;
        }
    }
    for (size_t round = 0; round < header->rounds; round++)
        for (size_t block = 0; block <= header->resources; block++)
            if (log_has_total(header, block))
                TRY(check_total(log, round, block, record, error));
    return STATUS_OK;
}
