#include "api/state/format.h"

#include <stdlib.h>
#include <string.h>

#include <zlib.h>

#define MAGIC "ospo-st"

typedef struct {
    uint64_t size, kept;
} PartSizes;

/* Some of a part's kept bytes. Between its pieces lie zeros, such as a tree's room to grow. */
typedef struct {
    uint64_t start, size;
} Piece;

enum { CHUNK = 512 };

static bool is_blank(const char *chunk) {
    static const char zeros[CHUNK] = {0};
    return memcmp(chunk, zeros, CHUNK) == 0;
}

/* Moves on to the next run of chunks that are not blank. The last chunk always ends one. */
static bool next_piece(Blob kept, Piece *piece) {
    const char *bytes = kept.bytes;
    size_t start = piece->start + piece->size;
    if (start >= kept.size)
        return false;
    while (start + CHUNK < kept.size && is_blank(bytes + start))
        start += CHUNK;
    size_t end = start + CHUNK;
    while (end + CHUNK < kept.size && !is_blank(bytes + end))
        end += CHUNK;
    *piece = (Piece){start, (end + CHUNK < kept.size ? end : kept.size) - start};
    return true;
}

static uint64_t checksum(const void *bytes, size_t size) {
    size_t start = offsetof(StateHeader, version);
    return crc32_z(0, (const Bytef *)bytes + start, size - start);
}

Part ospo_part_whole(const char *name, Blob bytes) {
    return (Part){name, bytes.size, bytes};
}

Part ospo_part_trimmed(const char *name, Blob bytes) {
    const char *start = bytes.bytes;
    size_t kept = bytes.size;
    while (kept >= CHUNK && is_blank(start + kept - CHUNK))
        kept -= CHUNK;
    while (kept > 0 && start[kept - 1] == 0)
        kept--;
    return (Part){name, bytes.size, {start, kept}};
}

void ospo_part_copy(const Part *part, void *zeros) {
    for (Piece piece = {0}; next_piece(part->kept, &piece);)
        memcpy((char *)zeros + piece.start, (const char *)part->kept.bytes + piece.start,
               piece.size);
}

const Part *ospo_part_named(const Parts *parts, const char *name) {
    for (size_t at = 0; at < parts->count; at++)
        if (strcmp(parts->parts[at].name, name) == 0)
            return &parts->parts[at];
    return NULL;
}

static size_t written_size(const Part *part) {
    size_t size = strlen(part->name) + 1 + sizeof(PartSizes);
    for (Piece piece = {0}; next_piece(part->kept, &piece);)
        size += sizeof piece + piece.size;
    return size;
}

static char *write_part(const Part *part, char *out) {
    out = stpcpy(out, part->name) + 1;
    out = mempcpy(out, &(PartSizes){part->size, part->kept.size}, sizeof(PartSizes));
    for (Piece piece = {0}; next_piece(part->kept, &piece);) {
        out = mempcpy(out, &piece, sizeof piece);
        out = mempcpy(out, (const char *)part->kept.bytes + piece.start, piece.size);
    }
    return out;
}

Status ospo_state_write(const Parts *parts, void **bytes, size_t *size, Error *error) {
    size_t total = sizeof(StateHeader);
    for (size_t at = 0; at < parts->count; at++)
        total += written_size(&parts->parts[at]);
    StateHeader *header = malloc(total);
    if (!header)
        return FAIL(error, STATUS_NO_MEMORY, "out of memory");
    *header = (StateHeader){MAGIC, 0, OSPO_VERSION, STATE_FORMAT};
    char *out = (char *)(header + 1);
    for (size_t at = 0; at < parts->count; at++)
        out = write_part(&parts->parts[at], out);
    header->checksum = checksum(header, total);
    *bytes = header;
    *size = total;
    return STATUS_OK;
}

static Blob after(Blob blob, size_t size) {
    return (Blob){(const char *)blob.bytes + size, blob.size - size};
}

Status ospo_state_open(Blob bytes, StateHeader *header, Blob *body, Error *error) {
    if (!bytes.bytes || bytes.size < sizeof *header ||
        memcmp(bytes.bytes, MAGIC, sizeof MAGIC) != 0)
        return FAIL(error, STATUS_BAD_INPUT, "the bytes are not a saved state");
    memcpy(header, bytes.bytes, sizeof *header);
    if (header->checksum != checksum(bytes.bytes, bytes.size))
        return FAIL(error, STATUS_BAD_INPUT, "the state is damaged or cut short");
    header->version[sizeof header->version - 1] = '\0';
    *body = after(bytes, sizeof *header);
    return STATUS_OK;
}

static Status overrun(Error *error) {
    return FAIL(error, STATUS_BAD_INPUT, "a part runs past its end");
}

static Status take_bytes(Blob *rest, void *bytes, size_t size, Error *error) {
    if (rest->size < size)
        return overrun(error);
    if (bytes)
        memcpy(bytes, rest->bytes, size);
    *rest = after(*rest, size);
    return STATUS_OK;
}

static Status take_sizes(Blob *rest, Part *part, Error *error) {
    PartSizes sizes = {0};
    TRY(take_bytes(rest, &sizes, sizeof sizes, error));
    part->size = sizes.size;
    part->kept = (Blob){rest->bytes, sizes.kept};
    return sizes.kept > sizes.size ? overrun(error) : STATUS_OK;
}

Status ospo_state_take(Blob *rest, Part *part, Error *error) {
    TRY(take_sizes(rest, part, error));
    return take_bytes(rest, NULL, part->kept.size, error);
}

/* Reads the pieces of `kept` bytes, into those zeros unless they are NULL. */
static Status take_pieces(Blob *rest, size_t kept, char *zeros, Error *error) {
    for (size_t end = 0; end < kept;) {
        Piece piece = {0};
        TRY(take_bytes(rest, &piece, sizeof piece, error));
        if (piece.start < end || piece.start > kept || piece.size > kept - piece.start)
            return overrun(error);
        TRY(take_bytes(rest, zeros ? zeros + piece.start : NULL, piece.size, error));
        end = piece.start + piece.size;
    }
    return STATUS_OK;
}

/* With no arena, it only checks the part and passes over it. */
static Status take_named(Blob *rest, uint64_t format, Arena *arena, Part *part, Error *error) {
    part->name = rest->bytes;
    TRY(take_bytes(rest, NULL, strnlen(rest->bytes, rest->size) + 1, error));
    if (format == 2)
        return ospo_state_take(rest, part, error);
    TRY(take_sizes(rest, part, error));
    if (!arena)
        return take_pieces(rest, part->kept.size, NULL, error);
    char *kept = NEW(arena, char, part->kept.size);
    TRY(ospo_arena_check(arena, error));
    part->kept.bytes = kept;
    return take_pieces(rest, part->kept.size, kept, error);
}

Status ospo_state_split(Blob body, uint64_t format, Arena *arena, Parts *parts, Error *error) {
    size_t count = 0;
    for (Blob rest = body; rest.size > 0; count++)
        TRY(take_named(&rest, format, NULL, &(Part){0}, error));
    *parts = (Parts){NEW(arena, Part, count), count};
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < count; at++)
        TRY(take_named(&body, format, arena, &parts->parts[at], error));
    return STATUS_OK;
}
