/* A 64-bit hash, built a word at a time. It guards against chance, not against forgery. */
#ifndef OSPO_BASE_HASH_H
#define OSPO_BASE_HASH_H

#include <stdint.h>

/* -1, 0 or 1, for the comparison that goes with a hash. */
#define ORDER(a, b) (((a) > (b)) - ((a) < (b)))

/* SplitMix64's finaliser: each input bit flips about half of the output bits. */
static inline uint64_t ospo_hash_word(uint64_t hash, uint64_t word) {
    hash = (hash ^ word) + 0x9E3779B97F4A7C15U;
    hash = (hash ^ hash >> 30) * 0xBF58476D1CE4E5B9U;
    hash = (hash ^ hash >> 27) * 0x94D049BB133111EBU;
    return hash ^ hash >> 31;
}

/* The text may be NULL. */
static inline uint64_t ospo_hash_text(uint64_t hash, const char *text) {
    for (const char *at = text; at && *at; at++)
        hash = ospo_hash_word(hash, (unsigned char)*at);
    return ospo_hash_word(hash, text ? 0 : UINT64_MAX);
}

#endif
