#include "policy/rules/marginal/archive.h"

enum { CELLS_MOST = 1 << 20 };

typedef struct {
    uint64_t rounds, held, kinds;
} Counts;

struct Archive {
    const Problem *problem;
    size_t memory, most_kinds, most_cells, slot_count;
    Counts *counts;
    uint32_t *kind_of; /* [memory]: round t lies at t % memory */
    uint32_t *starts;  /* [most_kinds + 1]: of each kind's cells */
    Cell *cells;       /* [most_cells] */
    uint32_t *slots;   /* [slot_count]: a hash table of 1 + kind */
    uint32_t *renamed; /* [most_kinds] of scratch */
};

Status ospo_archive_create(Arena *arena, const Problem *problem, size_t memory, size_t rounds,
                           Archive **archive, Error *error) {
    const size_t kinds = rounds < 2 * memory ? rounds : 2 * memory;
    const double round_cells = (double)ospo_most_cells(problem);
    const size_t cells =
        (size_t)fmin((double)kinds * round_cells, fmax(CELLS_MOST, 4 * round_cells));
    const Archive made = {.problem = problem,
                          .memory = memory,
                          .most_kinds = kinds,
                          .most_cells = cells,
                          .slot_count = 2 * kinds + 1,
                          .counts = NEW_STATE(arena, "rule.archive_counts", Counts, 1),
                          .kind_of = NEW_STATE(arena, "rule.archive_kinds", uint32_t, memory),
                          .starts = NEW_STATE(arena, "rule.archive_starts", uint32_t, kinds + 1),
                          .cells = NEW_STATE(arena, "rule.archive_cells", Cell, cells),
                          .slots = NEW(arena, uint32_t, 2 * kinds + 1),
                          .renamed = NEW(arena, uint32_t, kinds)};
    *archive = NEW(arena, Archive, 1);
    TRY(ospo_arena_check(arena, error));
    **archive = made;
    return STATUS_OK;
}

size_t ospo_archive_held(const Archive *archive) {
    return archive->counts->held;
}

size_t ospo_archive_most_kinds(const Archive *archive) {
    return archive->most_kinds;
}

static uint32_t *place_of(const Archive *archive, size_t age) {
    return &archive->kind_of[(archive->counts->rounds - 1 - age) % archive->memory];
}

size_t ospo_archive_kind(const Archive *archive, size_t age) {
    return *place_of(archive, age);
}

Cells ospo_archive_cells(const Archive *archive, size_t kind) {
    const uint32_t *start = archive->starts + kind;
    return (Cells){archive->cells + start[0], start[1] - start[0]};
}

static bool are_equal(Cells a, Cells b) {
    return a.count == b.count && memcmp(a.cells, b.cells, a.count * sizeof *a.cells) == 0;
}

/* The slot that holds the round's kind, or else the empty one where it belongs. */
static uint32_t *slot_of(const Archive *archive, Cells round) {
    uint64_t hash = 0;
    for (size_t i = 0; i < round.count; i++) {
        uint32_t words[3];
        memcpy(words, &round.cells[i], sizeof words);
        hash = (hash + words[0] + words[1] + ((uint64_t)words[2] << 7)) * 0x9E3779B97F4A7C15U;
    }
    size_t at = (hash >> 32) % archive->slot_count;
    while (archive->slots[at] &&
           !are_equal(round, ospo_archive_cells(archive, archive->slots[at] - 1)))
        at = (at + 1) % archive->slot_count;
    return &archive->slots[at];
}

static void index_kinds(Archive *archive) {
    memset(archive->slots, 0, archive->slot_count * sizeof *archive->slots);
    for (uint32_t kind = 0; kind < archive->counts->kinds; kind++)
        *slot_of(archive, ospo_archive_cells(archive, kind)) = 1 + kind;
}

/* Marks the kinds of the latest rounds in `renamed`, and forgets the older rounds, so that a
 * quarter of the room comes free. */
static void keep_latest(Archive *archive) {
    memset(archive->renamed, 0, archive->most_kinds * sizeof *archive->renamed);
    size_t cells = 0, kinds = 0, age = 0;
    for (; age < archive->counts->held; age++) {
        const size_t kind = ospo_archive_kind(archive, age);
        if (archive->renamed[kind])
            continue;
        cells += ospo_archive_cells(archive, kind).count;
        if (4 * cells > 3 * archive->most_cells || 4 * ++kinds > 3 * archive->most_kinds)
            break;
        archive->renamed[kind] = 1;
    }
    archive->counts->held = age;
}

static void make_room(Archive *archive) {
    keep_latest(archive);
    uint32_t kept = 0, end = 0;
    for (size_t kind = 0; kind < archive->counts->kinds; kind++) {
        if (!archive->renamed[kind])
            continue;
        const Cells round = ospo_archive_cells(archive, kind);
        memmove(archive->cells + end, round.cells, round.count * sizeof *round.cells);
        archive->starts[kept] = end;
        archive->renamed[kind] = kept++;
        end += (uint32_t)round.count;
    }
    archive->starts[kept] = end;
    archive->counts->kinds = kept;
    for (size_t age = 0; age < archive->counts->held; age++)
        *place_of(archive, age) = archive->renamed[ospo_archive_kind(archive, age)];
    index_kinds(archive);
}

static uint32_t add_kind(Archive *archive, Cells round) {
    Counts *counts = archive->counts;
    if (counts->kinds == archive->most_kinds ||
        archive->starts[counts->kinds] + round.count > archive->most_cells)
        make_room(archive);
    const uint32_t kind = (uint32_t)counts->kinds++, start = archive->starts[kind];
    memcpy(archive->cells + start, round.cells, round.count * sizeof *round.cells);
    archive->starts[kind + 1] = start + (uint32_t)round.count;
    *slot_of(archive, round) = 1 + kind;
    return kind;
}

void ospo_archive_add(Archive *archive, Cells round) {
    const uint32_t known = *slot_of(archive, round);
    const uint32_t kind = known ? known - 1 : add_kind(archive, round);
    archive->counts->rounds++;
    archive->counts->held += archive->counts->held < archive->memory;
    *place_of(archive, 0) = kind;
}

/* Items rise, and so do the resources of each. */
static bool is_round(const Problem *problem, Cells round) {
    size_t next_item = 0, next_resource = 0;
    for (const Cell *cell = round.cells; cell < round.cells + round.count; cell++) {
        if (ospo_is_item(cell)) {
            if (cell->index - ITEM_CELL < next_item)
                return false;
            next_item = cell->index - ITEM_CELL + 1;
            next_resource = 0;
        } else if (next_item == 0 || cell->index < next_resource ||
                   cell->index >= problem->resources) {
            return false;
        } else {
            next_resource = cell->index + 1;
        }
    }
    return next_item <= problem->items && round.count <= ospo_most_cells(problem);
}

static bool is_sound(const Archive *archive) {
    const Counts *counts = archive->counts;
    if (counts->kinds > archive->most_kinds || counts->held > archive->memory ||
        counts->held > counts->rounds || archive->starts[0] != 0)
        return false;
    for (size_t kind = 0; kind < counts->kinds; kind++) {
        const uint32_t *start = archive->starts + kind;
        if (start[1] < start[0] || start[1] > archive->most_cells ||
            !is_round(archive->problem, ospo_archive_cells(archive, kind)))
            return false;
    }
    for (size_t age = 0; age < counts->held; age++)
        if (ospo_archive_kind(archive, age) >= counts->kinds)
            return false;
    return true;
}

void ospo_archive_restore(Archive *archive) {
    if (!is_sound(archive)) {
        *archive->counts = (Counts){0};
        archive->starts[0] = 0;
    }
    index_kinds(archive);
}
