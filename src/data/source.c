#include "data/source.h"

Status source_create(const Context *context, const SourceRequest *request, Source **source,
                     Error *error) {
    static SourceMaker *const makers[DATA_KINDS] = {[DATA_POLYNOMIAL] = polynomial_create,
                                                    [DATA_CSV] = replay_create,
                                                    [DATA_HDF5] = replay_create,
                                                    [DATA_REQUESTS] = requests_create,
                                                    [DATA_GENERATOR] = generated_create};
    return makers[request->data->kind](context, request, source, error);
}
