#include "data/readers/hdf5_array.h"

#include <string.h>

Hdf5Word hdf5_attribute_word(hid_t dataset, const char *name) {
    Hdf5Word word = {{0}};
    if (H5Aexists(dataset, name) <= 0)
        return word;
    const hid_t attribute = H5Aopen(dataset, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute), type = H5Aget_type(attribute);
    if (H5Sget_simple_extent_npoints(space) == 1 && H5Tget_class(type) == H5T_STRING) {
        char *variable = NULL;
        if (H5Tis_variable_str(type) <= 0) {
            if (H5Tget_size(type) < sizeof word.text)
                H5Aread(attribute, type, word.text);
        } else if (H5Aread(attribute, type, (void *)&variable) >= 0 && variable) {
            strncat(word.text, variable, sizeof word.text - 1);
        }
        H5free_memory(variable);
    }
    H5Tclose(type);
    H5Sclose(space);
    H5Aclose(attribute);
    return word;
}
