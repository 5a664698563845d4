/* How little room a trial's logs need. A layout changes results by rounding alone, but small
 * and dense problems are faster as they are, so each saving must be a large one. */
#include <math.h>
#include <string.h>

#include "base/number.h"
#include "data/log.h"

enum { ITEMS_PER_PLACE = 2, SPARSE_FROM_RESOURCES = 17, RESOURCES_PER_USE = 4 };

static bool may_list(const LogHeader *header) {
    return header->resources >= SPARSE_FROM_RESOURCES && !header->limited;
}

/* With more, an item's consumption is better dense. */
static size_t uses_most(const LogHeader *header) {
    const size_t most = header->resources / RESOURCES_PER_USE;
    return most < UINT16_MAX ? most : UINT16_MAX;
}

static size_t fullest_round(const Log *log) {
    size_t most = 0;
    for (size_t round = 0; round < log->header.rounds; round++)
        most = ospo_larger(most, log->first_row[round + 1] - log->first_row[round]);
    return most;
}

/* The most resources that an item uses. The search stops once that is past `enough`. */
static size_t most_uses(const Log *log, size_t enough) {
    const LogHeader *header = &log->header;
    if (header->uses > 0)
        return header->uses;
    const RecordLayout layout = log_layout(header);
    size_t most = 0;
    for (size_t row = 0; row < header->rows && most <= enough; row++) {
        const double *consumption = log->records + row * log->width + layout.consumption;
        for (size_t item = 0; item < layout.items; item++) {
            size_t uses = 0;
            for (size_t k = 0; k < header->resources; k++)
                uses += consumption[k * layout.items + item] != 0;
            most = ospo_larger(most, uses);
        }
    }
    return most;
}

Sparsity log_sparsity(const Blob *files) {
    static const DataFile logs[] = {FILE_LOG, FILE_HISTORY, FILE_FORECAST};
    if (files[FILE_LOG].size == 0)
        return (Sparsity){0};
    const LogHeader *main = files[FILE_LOG].bytes;
    const size_t enough = uses_most(main);
    bool packs = main->per_item && main->items >= LONG_CATALOG;
    bool lists = may_list(main);
    size_t places = 1, uses = 1;
    for (size_t at = 0; at < sizeof logs / sizeof *logs; at++) {
        if (files[logs[at]].size == 0)
            continue;
        const Log log = log_view(files[logs[at]]);
        packs = packs && log.header.per_item;
        lists = lists && !log.header.decided && uses <= enough;
        places = packs ? ospo_larger(places, fullest_round(&log)) : 0;
        uses = lists ? ospo_larger(uses, most_uses(&log, enough)) : 0;
    }
    return (Sparsity){.places = places * ITEMS_PER_PLACE <= main->items ? places : 0,
                      .uses = uses <= enough ? uses : 0};
}

static bool has_negative_zero(const Log *log, size_t first) {
    for (size_t row = 0; row < log->header.rows; row++)
        for (const double *at = log->records + row * log->width + first;
             at < log->records + (row + 1) * log->width; at++)
            if (*at == 0 && signbit(*at))
                return true;
    return false;
}

/* Each record moves down, over those that have been read. */
static void write_pairs(const Log *dense, size_t first, size_t room, ResourceUse *uses) {
    double *sparse = dense->records;
    for (size_t row = 0; row < dense->header.rows; row++) {
        const double *record = dense->records + row * dense->width;
        const size_t count = log_list_uses(&dense->header, record, 0, uses);
        memmove(sparse, record, first * sizeof *sparse);
        sparse += first;
        for (size_t n = 0; n < room; n++) {
            *sparse++ = n < count ? (double)uses[n].resource : 0;
            *sparse++ = n < count ? uses[n].amount : 0;
        }
    }
}

/* What follows the records. */
static Blob tail_of(Blob blob, const Log *log) {
    return (Blob){log->levels,
                  blob.size - (size_t)((const char *)log->levels - (const char *)blob.bytes)};
}

Status log_make_sparse(Blob *blob, Error *error) {
    const Log dense = log_view(*blob);
    const LogHeader *header = &dense.header;
    if (!header->per_item || header->uses > 0 || header->decided || !may_list(header))
        return STATUS_OK;
    const size_t first = log_layout(header).consumption;
    const size_t room = ospo_larger(most_uses(&dense, uses_most(header)), 1);
    if (room > uses_most(header) || has_negative_zero(&dense, first))
        return STATUS_OK;
    SCOPED Arena scratch = {0};
    ResourceUse *uses = NEW(&scratch, ResourceUse, room);
    TRY(ospo_arena_check(&scratch, error));
    const Blob tail = tail_of(*blob, &dense);
    write_pairs(&dense, first, room, uses);
    ((LogHeader *)blob->bytes)->uses = (uint16_t)room;
    memmove(log_view(*blob).levels, tail.bytes, tail.size);
    blob->size -= header->rows * (header->resources - 2 * room) * sizeof(double);
    return STATUS_OK;
}

static void pass_zeros(size_t count, ByteSink *sink, void *user) {
    enum { CHUNK = 64 };
    static const double zeros[CHUNK];
    for (; count > CHUNK; count -= CHUNK)
        sink(user, zeros, sizeof zeros);
    sink(user, zeros, count * sizeof *zeros);
}

void log_dense_bytes(Blob blob, ByteSink *sink, void *user) {
    const Log log = log_view(blob);
    if (log.header.uses == 0) {
        sink(user, blob.bytes, blob.size);
        return;
    }
    LogHeader header = log.header;
    header.uses = 0;
    sink(user, &header, sizeof header);
    const size_t first = log_layout(&header).consumption;
    for (size_t row = 0; row < header.rows; row++) {
        const double *record = log.records + row * log.width;
        sink(user, record, first * sizeof *record);
        size_t passed = 0;
        for (const double *pair = record + first; pair < record + log.width && pair[1] != 0;
             pair += 2) {
            pass_zeros((size_t)pair[0] - passed, sink, user);
            sink(user, &pair[1], sizeof *pair);
            passed = (size_t)pair[0] + 1;
        }
        pass_zeros(header.resources - passed, sink, user);
    }
    const Blob tail = tail_of(blob, &log);
    sink(user, tail.bytes, tail.size);
}
