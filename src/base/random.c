#include "base/random.h"

#include <math.h>
#include <string.h>

enum { BLOCK = 8 }; /* 32-bit words from one call of Philox */

__extension__ typedef unsigned __int128 Product;

/* Philox 4x64-10, of Salmon, Moraes, Dror and Shaw (2011). */
static inline void draw_block(uint64_t seed, Stream stream, uint64_t index, uint64_t block,
                              uint32_t *words) {
    uint64_t state[] = {block, index, 0, 0}, key[] = {seed, stream};
#pragma GCC unroll 10
    for (int round = 0; round < 10; round++) {
        const Product first = (Product)state[0] * 0xD2E7470EE14C6C93U;
        const Product second = (Product)state[2] * 0xCA5A826395121157U;
        state[0] = (uint64_t)(second >> 64) ^ state[1] ^ key[0];
        state[1] = (uint64_t)second;
        state[2] = (uint64_t)(first >> 64) ^ state[3] ^ key[1];
        state[3] = (uint64_t)first;
        key[0] += 0x9E3779B97F4A7C15U;
        key[1] += 0xBB67AE8584CAA73BU;
    }
    for (size_t i = 0; i < BLOCK / 2; i++) {
        words[2 * i] = (uint32_t)state[i];
        words[2 * i + 1] = (uint32_t)(state[i] >> 32);
    }
}

void ospo_random_words(uint64_t seed, Stream stream, uint64_t index, uint32_t *words,
                       size_t count) {
    size_t whole = count / BLOCK;
    for (size_t block = 0; block < whole; block++)
        draw_block(seed, stream, index, block, words + block * BLOCK);
    if (count % BLOCK) {
        uint32_t last[BLOCK];
        draw_block(seed, stream, index, whole, last);
        memcpy(words + whole * BLOCK, last, count % BLOCK * sizeof *last);
    }
}

typedef struct {
    double u, v, square;
} DiscPoint;

/* Keeps the block's points that lie in the unit disc, with no branch, and returns their number. */
static size_t points_in_disc(const uint32_t *words, DiscPoint *points) {
    size_t inside = 0;
    for (size_t i = 0; i < BLOCK; i += 2) {
        const double u = 2 * ospo_uniform(words[i]) - 1, v = 2 * ospo_uniform(words[i + 1]) - 1;
        points[inside] = (DiscPoint){u, v, u * u + v * v};
        inside += u * u + v * v < 1;
    }
    return inside;
}

/* Marsaglia's polar method, which needs no sine or cosine. */
void ospo_random_normals(uint64_t seed, Stream stream, uint64_t index, double *normals,
                         size_t count) {
    size_t made = 0;
    for (uint64_t block = 0; made < count; block++) {
        uint32_t words[BLOCK];
        draw_block(seed, stream, index, block, words);
        DiscPoint points[BLOCK / 2];
        const size_t inside = points_in_disc(words, points);
        for (size_t i = 0; i < inside && made < count; i++) {
            const double factor = sqrt(-2 * log(points[i].square) / points[i].square);
            normals[made++] = points[i].u * factor;
            if (made < count)
                normals[made++] = points[i].v * factor;
        }
    }
}

/* The inside-out Fisher-Yates shuffle; entry i holds its random word until its turn. */
void ospo_random_order(uint64_t seed, Stream stream, uint64_t index, uint32_t *order,
                       size_t count) {
    ospo_random_words(seed, stream, index, order, count);
    for (size_t i = 0; i < count; i++) {
        uint32_t other = ospo_below(order[i], i + 1);
        order[i] = order[other];
        order[other] = (uint32_t)i;
    }
}

void ospo_all_below(uint32_t *words, size_t count, uint32_t limit) {
    for (size_t i = 0; i < count; i++)
        words[i] = ospo_below(words[i], limit);
}
