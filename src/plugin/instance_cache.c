/* The latest instances of this process's generators, so that all methods share one call. */
#include "plugin/generator.h"

/* A sweep plays the trials of an instance together, so the newest alone would do, whatever its
 * size. The others of its seed serve the plan, which goes through every setting once for each
 * method. */
enum { KEPT_MOST = 1024, KEPT_BYTES_MOST = 64 << 20 };

typedef struct {
    uint64_t key;
    Arena arena;
    Instance instance;
    Error *failure; /* or NULL */
} Kept;

/* A queue: call number n is at n % KEPT_MOST. */
static struct {
    Kept all[KEPT_MOST];
    size_t oldest, end, bytes;
    int64_t seed; /* of them all */
} cache;

static void forget_oldest(void) {
    Kept *kept = &cache.all[cache.oldest++ % KEPT_MOST];
    cache.bytes -= kept->arena.used;
    ospo_arena_free(&kept->arena);
}

static const Kept *find(uint64_t key) {
    for (size_t at = cache.end; at-- > cache.oldest;)
        if (cache.all[at % KEPT_MOST].key == key)
            return &cache.all[at % KEPT_MOST];
    return NULL;
}

/* Fails only where there is nothing to keep. */
static Status add(const Context *context, const GeneratorCall *call, Error *error) {
    while (cache.bytes > KEPT_BYTES_MOST || cache.end - cache.oldest == KEPT_MOST)
        forget_oldest();
    Kept kept = {call->key, .arena.limit = context->arena->limit};
    const Status status = generator_call(context, call, &kept.arena, &kept.instance, error);
    if (status != STATUS_OK) {
        ospo_arena_free(&kept.arena);
        kept.failure = status == STATUS_STOPPED ? NULL : NEW(&kept.arena, Error, 1);
        if (!kept.failure)
            return status;
        *kept.failure = *error;
    }
    cache.all[cache.end++ % KEPT_MOST] = kept;
    cache.bytes += kept.arena.used;
    return STATUS_OK;
}

Status generator_instance(const Context *context, const GeneratorCall *call,
                          const Instance **instance, Error *error) {
    while (cache.seed != call->inputs.seed && cache.oldest < cache.end)
        forget_oldest();
    cache.seed = call->inputs.seed;
    if (!find(call->key))
        TRY(add(context, call, error));
    const Kept *kept = find(call->key);
    *instance = &kept->instance;
    if (!kept->failure)
        return STATUS_OK;
    *error = *kept->failure;
    return error->status;
}
