/* Finds equal rounds, by a hash table with open addressing. */
#include "base/hash.h"
#include "problem/offline/rounds.h"

enum { SLOTS_PER_ROUND = 2 };

static uint64_t hash_of(const Problem *problem, const Rounds *rounds, size_t t) {
    const double *outcome = ospo_round_outcome(problem, rounds, t);
    const uint8_t *present = ospo_round_present(problem, rounds, t);
    const size_t extent = ospo_outcome_extent(problem, outcome);
    uint64_t hash = 0;
    for (size_t at = 0; at < extent; at++) {
        uint64_t word = 0;
        memcpy(&word, outcome + at, sizeof word);
        if (word != 0)
            hash = ospo_hash_word(hash + at, word);
    }
    for (size_t j = 0; present && j < problem->items; j++)
        if (present[j])
            hash = ospo_hash_word(hash, j);
    return hash;
}

static bool are_equal(const Problem *problem, const Rounds *rounds, size_t s, size_t t) {
    const double *one = ospo_round_outcome(problem, rounds, s);
    const double *other = ospo_round_outcome(problem, rounds, t);
    const uint8_t *present = ospo_round_present(problem, rounds, s);
    const size_t extent = ospo_outcome_extent(problem, one);
    return extent == ospo_outcome_extent(problem, other) &&
           memcmp(one, other, extent * sizeof *one) == 0 &&
           (!present ||
            memcmp(present, ospo_round_present(problem, rounds, t), problem->items) == 0);
}

size_t ospo_rounds_merge_bytes(size_t count) {
    return count * (SLOTS_PER_ROUND * sizeof(size_t) + sizeof(double));
}

Status ospo_rounds_merge(Arena *arena, const Problem *problem, Rounds *rounds, Error *error) {
    const size_t size = SLOTS_PER_ROUND * rounds->count;
    size_t *slots = NEW(arena, size_t, size); /* 1 + a round, or 0 */
    double *weights = NEW(arena, double, rounds->count);
    TRY(ospo_arena_check(arena, error));
    for (size_t t = 0; t < rounds->count; t++) {
        size_t at = hash_of(problem, rounds, t) % size;
        while (slots[at] && !are_equal(problem, rounds, slots[at] - 1, t))
            at = (at + 1) % size;
        if (!slots[at])
            slots[at] = 1 + t;
        weights[slots[at] - 1] += ospo_round_weight(rounds, t);
    }
    rounds->weights = weights;
    return STATUS_OK;
}
