#include "base/text_file.h"

#include <errno.h>
#include <iconv.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#include "base/gzip.h"
#include "base/text.h"

enum { MOST_FROM_MEMORY = 16 << 20 };

typedef struct {
    const char *bytes;
    size_t size;
    const char *meaning;
} Signature;

/* UTF-32LE comes before UTF-16LE, whose mark begins it. */
static const Signature byte_order_marks[] = {
    {"\xEF\xBB\xBF", 3, "UTF-8"}, {"\xFF\xFE\0\0", 4, "UTF-32LE"}, {"\0\0\xFE\xFF", 4, "UTF-32BE"},
    {"\xFF\xFE", 2, "UTF-16LE"},  {"\xFE\xFF", 2, "UTF-16BE"},     {0},
};

static const Signature binary_formats[] = {
    {"PK\x03\x04", 4, "a zip archive or a workbook (.xlsx, .ods); unpack it, or save it as CSV"},
    {"\xD0\xCF\x11\xE0", 4, "an Excel workbook (.xls); save it as CSV"},
    {"\x1F\x8B", 2, "compressed with gzip twice; unpack it first"},
    {"\xFD\x37zXZ\0", 6, "compressed with xz; unpack it, or use gzip"},
    {"\x28\xB5\x2F\xFD", 4, "compressed with zstd; unpack it, or use gzip"},
    {"BZh91AY&SY", 10, "compressed with bzip2; unpack it, or use gzip"},
    {"\x89HDF", 4, "an HDF5 file, not text"},
    {"PAR1\x15", 5, "a Parquet file, not text"},
    {0},
};

static const Signature *find_signature(const Signature *signature, const char *bytes, size_t size) {
    for (; signature->bytes; signature++)
        if (size >= signature->size && memcmp(bytes, signature->bytes, signature->size) == 0)
            return signature;
    return NULL;
}

/* Without a mark, wide encodings show in where the zero bytes of their ASCII characters fall. */
static const char *wide_encoding(const char *bytes, size_t size) {
    size_t sample = size < 4096 ? size : 4096;
    size_t zeros[4] = {0};
    for (size_t at = 0; at < sample; at++)
        zeros[at % 4] += bytes[at] == 0;
    if (sample >= 4 && zeros[3] == sample / 4 && zeros[2] > sample / 8 && zeros[0] < zeros[2])
        return "UTF-32LE";
    if (sample >= 4 && zeros[0] == sample / 4 && zeros[1] > sample / 8 && zeros[3] < zeros[1])
        return "UTF-32BE";
    size_t even = zeros[0] + zeros[2];
    size_t odd = zeros[1] + zeros[3];
    if (odd > sample / 8 && odd > 4 * even)
        return "UTF-16LE";
    if (even > sample / 8 && even > 4 * odd)
        return "UTF-16BE";
    return NULL;
}

/* A NUL is UTF-8 too, and is refused later with its line. */
static bool is_utf8(const TextFile *file) {
    for (size_t at = 0; at < file->size; at++) {
        at += ospo_utf8_prefix(file->text + at);
        if (file->text[at] != '\0')
            return false;
    }
    return true;
}

static size_t line_at(const char *text, size_t end) {
    size_t line = 1;
    for (size_t at = 0; at < end; at++)
        line += text[at] == '\n' || (text[at] == '\r' && (at + 1 == end || text[at + 1] != '\n'));
    return line;
}

/* Replaces the file's bytes by their UTF-8. */
static Status convert(const char *name, const char *encoding, Arena *arena, TextFile *file,
                      Error *error) {
    size_t room = 4 * file->size;
    char *text = NEW(arena, char, room + 1);
    TRY(ospo_arena_check(arena, error));
    iconv_t converter = iconv_open("UTF-8", encoding);
    if ((intptr_t)converter == -1)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s: '%s' is not a known encoding; try windows-1252, or see `iconv -l`", name,
                    encoding);
    char *in = file->text;
    char *out = text;
    size_t left = file->size;
    while (iconv(converter, &in, &left, &out, &room) == (size_t)-1 && file->guessed &&
           errno == EILSEQ) {
        /* Five bytes of Windows-1252 are unassigned. As on Windows, each is its own code point. */
        *out++ = (char)0xC2;
        *out++ = *in++;
        room -= 2;
        left--;
    }
    iconv(converter, NULL, NULL, &out, &room);
    iconv_close(converter);
    file->text = text;
    file->size = (size_t)(out - text);
    if (left > 0)
        return FAIL(error, STATUS_BAD_INPUT,
                    "%s:%zu: the text is not valid %s; it is cut short, or in another encoding",
                    name, line_at(text, file->size), encoding);
    return STATUS_OK;
}

/* CRLF, a lone CR, and the CR CR LF of a file converted twice all become LF. */
static void unify_line_ends(TextFile *file) {
    char *out = memchr(file->text, '\r', file->size);
    if (!out)
        return;
    const char *end = file->text + file->size;
    for (const char *in = out; in < end; in++) {
        if (*in != '\r')
            *out++ = *in;
        else if (in[1] != '\n' && (in[1] != '\r' || in[2] != '\n'))
            *out++ = '\n';
    }
    *out = '\0';
    file->size = (size_t)(out - file->text);
}

/* `file` holds the bytes as they were saved, and a NUL after them. */
static Status decode(const char *name, const char *encoding, size_t limit, Arena *arena,
                     TextFile *file, Error *error) {
    const Blob saved = {file->text, file->size};
    if (ospo_is_gzip(saved))
        TRY(ospo_gunzip(name, saved, limit, arena, &file->text, &file->size, error));
    if (file->size >= 512 && memcmp(file->text + 257, "ustar", 5) == 0 && !file->text[256])
        return FAIL(error, STATUS_BAD_INPUT, "%s is a tar archive; unpack it first", name);
    const Signature *binary = find_signature(binary_formats, file->text, file->size);
    if (binary)
        return FAIL(error, STATUS_BAD_INPUT, "%s is %s", name, binary->meaning);
    const Signature *mark = find_signature(byte_order_marks, file->text, file->size);
    const char *wide = wide_encoding(file->text, file->size);
    if (mark) {
        encoding = mark->meaning;
        file->text += mark->size;
        file->size -= mark->size;
    } else if (wide) {
        encoding = wide;
    }
    bool may_be_utf8 = !encoding || strcmp(encoding, "UTF-8") == 0;
    if (!may_be_utf8 || !is_utf8(file)) {
        file->guessed = !encoding;
        TRY(convert(name, encoding ? encoding : "WINDOWS-1252", arena, file, error));
    }
    /* A tool that adds a mark without looking for one leaves two. */
    while (strncmp(file->text, "\xEF\xBB\xBF", 3) == 0) {
        file->text += 3;
        file->size -= 3;
    }
    size_t valid = ospo_utf8_prefix(file->text);
    if (valid < file->size)
        return FAIL(error, STATUS_BAD_INPUT, "%s:%zu: byte 0x%02X is not text", name,
                    line_at(file->text, valid), (unsigned)(uint8_t)file->text[valid]);
    /* DOS tools end a file with Ctrl-Z. */
    if (file->size > 0 && file->text[file->size - 1] == '\x1A')
        file->text[--file->size] = '\0';
    unify_line_ends(file);
    return STATUS_OK;
}

Status ospo_text_file_decode(const char *name, Blob bytes, const char *encoding, Arena *arena,
                             TextFile *file, Error *error) {
    *file = (TextFile){.text = NEW(arena, char, bytes.size + 1), .size = bytes.size};
    TRY(ospo_arena_check(arena, error));
    if (bytes.size > 0)
        memcpy(file->text, bytes.bytes, bytes.size);
    return decode(name, encoding, MOST_FROM_MEMORY, arena, file, error);
}

static Status too_large(const char *path, size_t limit, Error *error) {
    return FAIL(error, STATUS_BAD_INPUT, "%s is larger than the limit of %g MiB", path,
                (double)limit / 0x1p20);
}

/* A pipe has no size to ask for, so the buffer doubles until the stream ends. */
static Status read_stream(FILE *stream, const char *path, size_t limit, Arena *arena,
                          TextFile *file, Error *error) {
    struct stat about;
    size_t room = 4096;
    if (fstat(fileno(stream), &about) == 0 && S_ISREG(about.st_mode)) {
        if ((uintmax_t)about.st_size > limit)
            return too_large(path, limit, error);
        room = (size_t)about.st_size + 1;
    }
    for (*file = (TextFile){0};; room = room > limit / 2 ? limit + 1 : 2 * room) {
        char *text = NEW(arena, char, room);
        TRY(ospo_arena_check(arena, error));
        if (file->size > 0)
            memcpy(text, file->text, file->size);
        file->text = text;
        file->size += fread(text + file->size, 1, room - file->size, stream);
        if (ferror(stream))
            return FAIL(error, STATUS_BAD_INPUT, "cannot read %s: %s", path, strerror(errno));
        if (file->size > limit)
            return too_large(path, limit, error);
        if (feof(stream))
            return STATUS_OK;
    }
}

Status ospo_text_file_read(const char *path, const char *encoding, size_t limit, Arena *arena,
                           TextFile *file, Error *error) {
    FILE *stream = fopen(path, "rbe");
    if (!stream)
        return FAIL(error, STATUS_BAD_INPUT, "cannot open %s: %s", path, strerror(errno));
    Status status = read_stream(stream, path, limit, arena, file, error);
    fclose(stream);
    TRY(status);
    return decode(path, encoding, limit, arena, file, error);
}
