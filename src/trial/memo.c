/* An entry is found by a hash of the settings that can change it, as a trial is in a sweep. */
#include "trial/memo.h"

#include "base/hash.h"
#include "policy/method.h"

enum { BUCKETS = 1 << 14, ENTRIES_MOST = 1 << 16, BYTES_MOST = 32 << 20, VALUES_MOST = 1 << 17 };

void memo_make_room(Memo *memo) {
    if (memo &&
        (memo->arena.failed || memo->count > ENTRIES_MOST || memo->arena.used > BYTES_MOST)) {
        ospo_arena_free(&memo->arena);
        *memo = (Memo){0};
    }
}

static MemoEntry *find_or_add(Memo *memo, uint64_t key, size_t count) {
    if (!memo->buckets)
        memo->buckets = NEW(&memo->arena, MemoEntry *, BUCKETS);
    if (!memo->buckets || count > VALUES_MOST)
        return NULL;
    key = ospo_hash_word(key, count);
    MemoEntry **bucket = &memo->buckets[key % BUCKETS], *entry = *bucket;
    while (entry && entry->key != key)
        entry = entry->next;
    if (entry)
        return entry;
    entry = ospo_arena_alloc(&memo->arena, 1, sizeof *entry + count * sizeof(double), NULL);
    if (entry) {
        entry->next = *bucket;
        entry->key = key;
        *bucket = entry;
        memo->count++;
    }
    return entry;
}

/* Of all these rows, or with `keys`, of those that such a method uses. */
static uint64_t with_rows(uint64_t hash, const Option *rows, const void *settings,
                          const MethodKeys *keys) {
    static const OptionGroup policy[] = {POLICY_OPTION_GROUPS(0), {0}};
    for (const Option *row = rows; row->key; row++) {
        if (keys && !ospo_key_is_used(policy, row, settings, keys))
            continue;
        const OptionValue value = ospo_option_get((OptionField){row, row->offset}, settings);
        hash += ospo_option_hash(row, &value);
    }
    return hash;
}

/* The problem, and the outcomes of its rounds. */
static uint64_t rounds_key(const TrialSettings *settings, const Source *source) {
    uint64_t hash = ospo_hash_word(0, source->ignores_seed ? 0 : (uint64_t)settings->policy.seed);
    hash = ospo_hash_word(ospo_hash_word(hash, source->shape.horizon), source->shape.features);
    hash = with_rows(hash, ospo_problem_options, &settings->policy.problem, NULL);
    hash += parameters_hash(&settings->parameters, OWNER_DATA);
    return with_rows(hash, data_options, &settings->data, NULL);
}

MemoEntry *memo_twin(Memo *memo, const TrialSettings *settings, const Source *source, uint64_t rule,
                     size_t points) {
    if (!memo)
        return NULL;
    PolicySettings twin = ospo_policy_twin(&settings->policy);
    twin.seed = rule ? twin.seed : 0; /* a built-in rule draws nothing */
    const MethodKeys keys = ospo_method_keys(&twin);
    const uint64_t key = with_rows(rounds_key(settings, source), ospo_policy_options, &twin, &keys);
    return find_or_add(memo, key + rule, points + 1);
}

MemoEntry *memo_bound(Memo *memo, const TrialSettings *settings, const Source *source) {
    return memo ? find_or_add(memo, rounds_key(settings, source), 2) : NULL;
}

MemoEntry *memo_fluid_bound(Memo *memo, const TrialSettings *settings, const Source *source) {
    const uint64_t known = (uint64_t)settings->policy.feedback.known;
    return memo ? find_or_add(memo, ospo_hash_word(rounds_key(settings, source), known), 2) : NULL;
}
