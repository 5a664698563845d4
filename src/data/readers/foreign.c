#include "data/readers/foreign.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "data/readers/frame.h"
#include "data/readers/hdf5_array.h"

#define CALL "ospo.run("
#define SOME_CONFIG "'config.yaml'"

typedef struct {
    const char *magic;
    size_t size;
    const char *inside; /* what is also among the first bytes; or NULL */
    const char *what;
    const char *open, *close; /* the Python around the path that gives a DataFrame; or NULL */
} Format;

#define MAGIC(bytes) bytes, sizeof(bytes) - 1
#define ZIP MAGIC("PK\x03\x04")
#define WORKBOOK "a workbook", "pandas.read_excel(", ")"
#define PACKED(how) "compressed with " how, "pandas.read_csv(", ", compression='" how "')"
#define PICKLE NULL, "a Python pickle", "pandas.read_pickle(", ")"

enum { NPZ, PANDAS_HDF5, PLAIN_HDF5 };

static const Format formats[] = {
    [NPZ] = {ZIP, ".npy", "an archive of NumPy arrays", "pandas.DataFrame(dict(numpy.load(", ")))"},
    [PANDAS_HDF5] = {MAGIC("\x89HDF"), NULL, "a table that pandas saved", "pandas.read_hdf(", ")"},
    [PLAIN_HDF5] = {MAGIC("MATLAB 7.3"), NULL,
                    .what = "an HDF5 file, not text; set data.kind=hdf5"},
    {MAGIC("MATLAB 5.0"), NULL,
     .what = "in MATLAB's older format; save it with -v7.3, and set data.kind=hdf5"},
    {ZIP, "xl/", WORKBOOK},
    {ZIP, "[Content_Types].xml", WORKBOOK},
    {ZIP, "docProps/", WORKBOOK},
    {ZIP, "_rels/", WORKBOOK},
    {ZIP, "opendocument.spreadsheet", WORKBOOK},
    {ZIP, NULL, PACKED("zip")},
    {MAGIC("\xD0\xCF\x11\xE0"), NULL, WORKBOOK},
    {MAGIC("PAR1\x15"), NULL, "a Parquet file", "pandas.read_parquet(", ")"},
    {MAGIC("ARROW1"), NULL, "a Feather file", "pandas.read_feather(", ")"},
    {MAGIC("\x93NUMPY"), NULL, "a NumPy array", "pandas.DataFrame(numpy.load(", "))"},
    {MAGIC("<stata_dta>"), NULL, "a Stata file", "pandas.read_stata(", ")"},
    {MAGIC("\x80\x02"), PICKLE},
    {MAGIC("\x80\x03"), PICKLE},
    {MAGIC("\x80\x04"), PICKLE},
    {MAGIC("\x80\x05"), PICKLE},
    {MAGIC("{\""), "}\n{\"", "JSON lines", "pandas.read_json(", ", lines=True)"},
    {MAGIC("[{\""), NULL, "JSON", "pandas.read_json(", ")"},
    {MAGIC("BZh"), "1AY&SY", PACKED("bz2")},
    {MAGIC("\xFD\x37zXZ"), NULL, PACKED("xz")},
    {MAGIC("\x28\xB5\x2F\xFD"), NULL, PACKED("zstd")},
    {MAGIC("SQLite format 3"), NULL,
     .what = "an SQLite database; export the table as CSV, or give ospo.run a DataFrame of it"},
    {0},
};

/* NULL for a file of no known kind, or for a pipe, which cannot be read again. */
static const Format *format_of(const char *path, Arena *arena) {
    char head[4096];
    struct stat about;
    FILE *stream = stat(path, &about) == 0 && S_ISREG(about.st_mode) ? fopen(path, "rbe") : NULL;
    if (!stream)
        return NULL;
    const size_t size = fread(head, 1, sizeof head, stream);
    fclose(stream);
    if (frame_is_at(path))
        return NULL;
    for (const Format *format = formats; format->magic; format++) {
        if (size < format->size || memcmp(head, format->magic, format->size) != 0 ||
            (format->inside && !memmem(head, size, format->inside, strlen(format->inside))))
            continue;
        const bool is_plain = format == &formats[PANDAS_HDF5] && !hdf5_pandas_key(path, arena);
        return is_plain ? &formats[PLAIN_HDF5] : format;
    }
    return NULL;
}

/* A Python literal in printable ASCII. Python spells a byte of a path that is not UTF-8 as \udcXX.
 */
static void add_literal(Text *out, const char *text) {
    ospo_text_add(out, "'");
    while (*text) {
        unsigned code = 0;
        const size_t size = ospo_utf8_decode(text, &code);
        code = size > 0 ? code : 0xDC00U + (uint8_t)*text;
        if (code >= ' ' && code < 0x7F && !strchr("'\"\\$`!", (int)code))
            ospo_text_add_bytes(out, text, 1);
        else
            ospo_text_format(out, code > 0xFFFF ? "\\U%08x" : "\\u%04x", code);
        text += size > 0 ? size : 1;
    }
    ospo_text_add(out, "'");
}

static void add_frame(Text *out, Names files, const Format *format) {
    ospo_text_add(out, files.count > 1 ? "pandas.concat([" : "");
    for (size_t at = 0; at < files.count; at++) {
        const char *path = files.names[at];
        const char *key =
            format == &formats[PANDAS_HDF5] ? hdf5_pandas_key(path, out->arena) : NULL;
        ospo_text_format(out, "%s%s", at ? ", " : "", format->open);
        add_literal(out, path);
        if (key) {
            ospo_text_add(out, ", ");
            add_literal(out, key);
        }
        ospo_text_add(out, format->close);
    }
    ospo_text_add(out, files.count > 1 ? "])" : "");
}

/* Arrays of any shape keep their names in an HDF5 file, where a DataFrame would split them. */
static void add_copy(Text *out, const char *variable, const char *path) {
    ospo_text_format(out,
                     "%s = tempfile.mkdtemp() + '/arrays.h5'; h5py.File(%s, 'x').update({k: "
                     "numpy.char.encode(v) if v.dtype.kind == 'U' else v for k, v in numpy.load(",
                     variable, variable);
    add_literal(out, path);
    ospo_text_add(out, ").items()}); ");
}

static const char *python_line(const Names *paths, DataKind kind, bool as_arrays, Arena *arena) {
    Text line = {.arena = arena}, keys = {.arena = arena};
    for (DataFile file = 0; file < DATA_FILES; file++) {
        const Format *format = paths[file].count ? format_of(paths[file].names[0], arena) : NULL;
        if (!format || !format->open)
            continue;
        const char *key = source_file_key(file), *variable = strchr(key, '.') + 1;
        ospo_text_format(&keys, ", '%s': ", key);
        if (as_arrays && format == &formats[NPZ] && paths[file].count == 1) {
            add_copy(&line, variable, paths[file].names[0]);
            ospo_text_add(&keys, variable);
        } else {
            add_frame(&keys, paths[file], format);
        }
    }
    const char *imports =
        strstr(ospo_text_string(&keys), "numpy.") ? "numpy, ospo, pandas" : "ospo, pandas";
    Text whole = {.arena = arena};
    ospo_text_format(
        &whole, "import %s; %s" CALL SOME_CONFIG ", 'out.h5', **{'data.kind': '%s'%s})",
        as_arrays ? "h5py, numpy, ospo, pandas, tempfile" : imports, ospo_text_string(&line),
        source_kind_at(as_arrays           ? DATA_HDF5
                       : kind == DATA_HDF5 ? DATA_CSV
                                           : kind),
        ospo_text_string(&keys));
    return ospo_text_string(&whole);
}

void foreign_explain(const Names *paths, DataFile failed, DataKind kind, Error *error) {
    /* What is left of a message is for the config's path, which is in it twice. */
    enum { LONGEST = 1400 };
    SCOPED Arena arena = {0};
    const Names files = paths[failed];
    const Format *format = NULL;
    size_t at = 0;
    for (; at < files.count && !format; at++) {
        format = format_of(files.names[at], &arena);
        format = format == &formats[PLAIN_HDF5] && kind == DATA_HDF5 ? NULL : format;
    }
    const char *key = source_file_key(failed), *path = files.names[at - 1];
    if (format && format->open) {
        const bool as_arrays = format == &formats[NPZ] && files.count == 1 && kind != DATA_REQUESTS;
        const char *line = python_line(paths, kind, as_arrays, &arena);
        if (at == 1 && strlen(path) + strlen(line) < LONGEST)
            ospo_error_set(error, STATUS_BAD_INPUT, key,
                           "%s is %s; save it as CSV, or run it with this line of Python: %s", path,
                           format->what, line);
        else
            ospo_error_set(error, STATUS_BAD_INPUT, key,
                           "%s is %s; save it as CSV, or give ospo.run a DataFrame as %s", path,
                           format->what, key);
    } else if (format) {
        ospo_error_set(error, STATUS_BAD_INPUT, key, "%s is %s", path, format->what);
    }
}

void foreign_name_config(const char *config, Error *error) {
    char *call = strstr(error->message, CALL SOME_CONFIG);
    if (!call)
        return;
    SCOPED Arena arena = {0};
    Text rest = {.arena = &arena};
    char *name = call + strlen(CALL);
    add_literal(&rest, config);
    ospo_text_add(&rest, name + strlen(SOME_CONFIG));
    if ((size_t)(name - error->message) + rest.size < sizeof error->message && !arena.failed)
        memcpy(name, ospo_text_string(&rest), rest.size + 1);
}
