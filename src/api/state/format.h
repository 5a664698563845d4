/* A saved state as bytes, and as a list of named parts.
 *
 * Numbers are in the machine's byte order, and sizes are 64-bit. A StateHeader comes first, whose
 * magic is "ospo-st". The parts follow, in any order. Each is a name that ends in a NUL, its size,
 * where its last piece ends, and its pieces in order. A piece is its start, its size and its bytes.
 * The rest of a part is zeros, so a state grows with the rounds played and not with the horizon. In
 * format 2 a part's first bytes stand in place of its pieces. Format 1 has unnamed parts.
 *
 *     Part       Holds                                 If it is absent, or has another size
 *     settings   keys and values, each with a NUL      an absent key takes its default
 *     region     what was read from problem.file       refused, for a region that has a file
 *     forecast   the types and their rates             the policy had none
 *     oracle     nothing; it marks a caller's oracle   the policy had none
 *     labels     Python's, as JSON; it comes first     the policy had none; C passes over it
 *     referee.*  the accounts and the open rounds      refused
 *     history.*  past rounds and their running sums    refused
 *     policy.*   the price, and the next update's time refused
 *     model.*    weights, moments, trees and scales    the model is refitted at the saved price;
 *                                                      Adam repeats up to 1,000 of its updates
 *     rule.*     the dual rule's variables             that part takes its initial value
 *     region.*   an LP's basis and remembered solves   that part starts empty
 *
 * A part with an unknown name is ignored, but one under "model" has the model refitted. */
#ifndef OSPO_API_STATE_FORMAT_H
#define OSPO_API_STATE_FORMAT_H

#include <stdint.h>

#include "base/arena.h"

/* Raise it, and migrate the states of the last one, with any change to a part that a state cannot
 * do without. Release 1.0.0 wrote format 1, and 1.1.0 format 2. */
enum { STATE_FORMAT = 3 };

/* The same in every format. */
typedef struct {
    char magic[8];
    uint64_t checksum; /* CRC-32 of all that follows it */
    char version[24];  /* of the library that saved it */
    uint64_t format;   /* but release 1.0.0 put here whether there was an oracle */
} StateHeader;

typedef struct {
    const char *name;
    size_t size;
    Blob kept; /* its first bytes; the rest are zeros */
} Part;

typedef struct {
    Part *parts;
    size_t count;
} Parts;

/* The parts that say how to build the policy. The others are its blocks of state. */
#define PART_SETTINGS "settings"
#define PART_REGION "region"
#define PART_FORECAST "forecast"
#define PART_ORACLE "oracle"

/* A part that keeps all its bytes, and one that leaves out the zeros at its end. */
Part ospo_part_whole(const char *name, Blob bytes);
Part ospo_part_trimmed(const char *name, Blob bytes);

/* Copies a part into zeros of its size. It skips long runs of zeros, as a page that is never
 * written costs no memory. */
void ospo_part_copy(const Part *part, void *zeros);

/* NULL if there is none. */
const Part *ospo_part_named(const Parts *parts, const char *name);

/* Writes today's format. Release *bytes with free. */
Status ospo_state_write(const Parts *parts, void **bytes, size_t *size, Error *error);

/* Refuses bytes that are no state or are damaged, and sets *body to what follows the header. */
Status ospo_state_open(Blob bytes, StateHeader *header, Blob *body, Error *error);

/* The parts in a body of format 2 or later. They point into it and the arena. */
Status ospo_state_split(Blob body, uint64_t format, Arena *arena, Parts *parts, Error *error);

/* In formats 1 and 2: moves the two sizes and the bytes that `rest` starts with into the part. */
Status ospo_state_take(Blob *rest, Part *part, Error *error);

/* Reads the body of a state of release 1.0.0 as today's parts, which point into it and the arena.
 */
Status ospo_state_from_1_0(Blob body, bool had_oracle, Arena *arena, Parts *parts, Error *error);

#endif
