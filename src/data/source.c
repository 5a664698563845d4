#include "data/source.h"

#include <string.h>

#include "data/log.h"

typedef struct {
    const char *name;
    /* NULL for a kind that has no file. */
    Status (*read)(const DataSettings *data, const CountOrNames *features, Arena *arena, Blob *log,
                   Error *error);
    Status (*create)(const Context *context, const SourceRequest *request, Source **source,
                     Error *error);
} SourceKind;

static const SourceKind kinds[] = {
    {"polynomial", NULL, polynomial_create},
};

const char *source_kind_at(size_t at) {
    return at < sizeof kinds / sizeof *kinds ? kinds[at].name : NULL;
}

static Status find_kind(const DataSettings *data, const SourceKind **kind, Error *error) {
    for (size_t at = 0; source_kind_at(at); at++) {
        if (strcmp(kinds[at].name, data->kind) == 0) {
            *kind = &kinds[at];
            return STATUS_OK;
        }
    }
    return REFUSE(error, "data.kind", "there is no data of kind '%s'", data->kind);
}

Status source_read(const DataSettings *data, const CountOrNames *features, Arena *arena, Blob *log,
                   Error *error) {
    const SourceKind *kind = NULL;
    TRY(find_kind(data, &kind, error));
    *log = (Blob){0};
    return kind->read ? kind->read(data, features, arena, log, error) : STATUS_OK;
}

void source_sizes(Blob log, ProblemInputs *inputs) {
    if (log.size == 0)
        return;
    const LogHeader *header = log.bytes;
    inputs->from_log = true;
    inputs->items = header->items;
    inputs->resources = header->resources;
}

Status source_create(const Context *context, const SourceRequest *request, Source **source,
                     Error *error) {
    const SourceKind *kind = NULL;
    TRY(find_kind(request->data, &kind, error));
    return kind->create(context, request, source, error);
}
