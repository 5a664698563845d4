#include "cluster/schedule.h"

#include <math.h>
#include <stdlib.h>

/* A rank holds two batches, so this leaves half of its share to even out wrong estimates. */
enum { BATCHES_PER_SHARE = 4 };

#define LONG_BATCH_SECONDS 1.0
#define TRUSTED_SECONDS 0.01 /* how much measuring it takes to outweigh the estimates */

_Static_assert(sizeof(Report) <= 4000, "a report must stay under the eager limit");

typedef struct {
    size_t first; /* trial */
    CellSize size;
} Cell;

static int longest_first(const void *left, const void *right) {
    const Cell *one = left;
    const Cell *other = right;
    if (one->size.seconds != other->size.seconds)
        return one->size.seconds > other->size.seconds ? -1 : 1;
    return one->first < other->first ? -1 : 1;
}

Status schedule_create(const Manifest *manifest, const Roster *roster, size_t ranks, Arena *arena,
                       Schedule *schedule, Error *error) {
    *schedule = (Schedule){.tickets = NEW(arena, Ticket, roster_left(roster)),
                           .ranks = ranks,
                           .batch_most = layout_buffer_rows(&manifest->layout)};
    size_t cell_count = plan_cell_count(manifest->plan);
    size_t seeds = plan_seed_count(manifest->plan);
    Cell *cells = NEW(arena, Cell, cell_count);
    TRY(ospo_arena_check(arena, error));
    for (size_t cell = 0; cell < cell_count; cell++)
        cells[cell] = (Cell){cell * seeds, manifest->size.cells[cell]};
    qsort(cells, cell_count, sizeof *cells, longest_first);
    for (const Cell *cell = cells; cell < cells + cell_count; cell++) {
        for (size_t trial = cell->first; trial < cell->first + seeds; trial++) {
            if (roster->records[trial].status != TRIAL_LEFT)
                continue;
            Ticket ticket = {(uint32_t)trial, cell->size.trace_points,
                             fmaxf(cell->size.seconds, 1e-6F)};
            schedule->tickets[schedule->count++] = ticket;
            schedule->estimate += ticket.seconds;
        }
    }
    schedule->estimate_left = schedule->estimate;
    return STATUS_OK;
}

Batch schedule_next(Schedule *schedule) {
    size_t left = schedule->count - schedule->next;
    Batch batch = {schedule->tickets + schedule->next, 0, TAG_END};
    if (left == 0)
        return batch;
    double pace = (schedule->finished.seconds + TRUSTED_SECONDS) /
                  (schedule->finished.estimate + TRUSTED_SECONDS);
    size_t parts = BATCHES_PER_SHARE * schedule->ranks;
    double target = pace * schedule->estimate_left / (double)parts;
    /* A batch must outlast the root's answers to all the other ranks. */
    double round = (double)schedule->ranks * ROOT_SECONDS_PER_BATCH / ROOT_LOAD_MOST;
    target = fmin(fmax(target, fmax(round, BATCH_SECONDS_LEAST)), BATCH_SECONDS_MOST);
    /* However wrong the estimates are, no rank gets more than its share of the trials. */
    size_t most = left / schedule->ranks;
    most = most < schedule->batch_most ? most : schedule->batch_most;
    double estimate = 0;
    do
        estimate += batch.tickets[batch.count++].seconds;
    while (batch.count < most && pace * (estimate + batch.tickets[batch.count].seconds) <= target);
    schedule->next += batch.count;
    schedule->estimate_left -= estimate;
    bool is_long = pace * estimate > LONG_BATCH_SECONDS || left <= 2 * schedule->ranks;
    batch.tag = is_long ? TAG_LONG_BATCH : TAG_BATCH;
    return batch;
}

void schedule_note(Schedule *schedule, Tally tally) {
    schedule->finished.trials += tally.trials;
    schedule->finished.seconds += tally.seconds;
    schedule->finished.estimate += tally.estimate;
}
