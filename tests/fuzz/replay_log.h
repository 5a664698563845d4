/* What the fuzzers of logs share: the config, and the replay of a log that was accepted. */
#ifndef OSPO_TESTS_FUZZ_REPLAY_LOG_H
#define OSPO_TESTS_FUZZ_REPLAY_LOG_H

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "data/log.h"

static const char *const fuzz_names[] = {"x*", "kind", "r*", "v*"};

/* The second is categorical. */
static Names fuzz_features(size_t count) {
    return (Names){fuzz_names, count};
}

static DataSettings fuzz_keys(const char *file, bool per_item, bool consumes) {
    static Names consumption = {fuzz_names + 3, 1};
    return (DataSettings){.file = file,
                          .reward = {fuzz_names + 2, 1},
                          .categorical = {fuzz_names + 1, per_item},
                          .consumption = {&consumption, consumes},
                          .round = per_item ? "day" : NULL,
                          .item = per_item ? "item" : NULL,
                          .order = ORDER_SHUFFLE,
                          .encoding = "auto",
                          .decimal = DECIMAL_AUTO};
}

static void require(bool condition) {
    if (!condition)
        abort();
}

static void check_round(const Arrival *arrival, const Shape *shape, const LogHeader *log) {
    for (size_t at = 0; at < ospo_shape_width(shape, log->items); at++)
        require(isfinite(arrival->features[at]));
    for (size_t at = 0; at < (1 + log->resources) * log->items; at++)
        require(isfinite(arrival->outcome[at]));
    require(!shape->per_item || memchr(arrival->present, 1, log->items));
}

/* Backwards, so that gaps are both filled ahead and looked up. */
static void replay(const DataSettings *data, Blob blob, Arena *arena) {
    static const char *const names[] = {"b", "A"};
    LogHeader log = log_view(blob).header;
    require(log.rounds > 0 && log.rounds <= log.rows && log.items > 0);
    Region region = {.items = log.items, .names = log.items == 2 ? names : NULL};
    Problem problem = {.region = &region,
                       .catalog = log.items,
                       .items = log.items,
                       .resources = log.resources,
                       .consumption_size = log.resources * log.items};
    PolicySettings policy = {.horizon = {.word = 1}};
    const Blob files[DATA_FILES] = {[FILE_LOG] = blob};
    SourceRequest request = {.data = data, .policy = &policy, .problem = &problem, .files = files};
    Context context = {.arena = arena};
    Source *source = NULL;
    Error error;
    if (replay_create(&context, &request, &source, &error) != STATUS_OK)
        return;
    for (size_t round = log.rounds; round-- > 0;) {
        Arrival arrival = source->arrival(source, round);
        check_round(&arrival, &source->shape, &log);
    }
}

#endif
