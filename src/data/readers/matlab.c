/* What is peculiar to the HDF5 files of MATLAB's `save -v7.3`. */
#include "data/readers/hdf5_array.h"

#include <string.h>

#include "base/text_file.h"
#include "data/names.h"

/* An empty array is saved as its dimensions. */
static bool is_empty(hid_t dataset) {
    return H5Aexists(dataset, "MATLAB_empty") > 0;
}

Status matlab_class(hid_t dataset, const char *name, MatlabClass *class, Error *error) {
    const Hdf5Word found = hdf5_attribute_word(dataset, "MATLAB_class");
    *class = strcmp(found.text, "cell") == 0 ? MATLAB_CELLS : MATLAB_NUMBERS;
    if (!*found.text)
        *class = NOT_MATLAB;
    else if (is_empty(dataset))
        return FAIL(error, STATUS_BAD_INPUT, "'%s' is empty", name);
    else if (!ospo_list_has("cell double single logical int8 int16 int32 int64 uint8 uint16 uint32 "
                            "uint64",
                            found.text))
        return FAIL(error, STATUS_BAD_INPUT,
                    "'%s' is a MATLAB %s; save numbers as arrays and text with cellstr, or a table "
                    "as CSV with writetable",
                    name, excerpt(found.text).text);
    return STATUS_OK;
}

Status matlab_cell_text(hid_t file, hobj_ref_t cell, Arena *arena, const char **text,
                        Error *error) {
    enum { LONGEST = 4096 };
    uint16_t units[1 + LONGEST] = {0xFEFF};
    const hid_t dataset = H5Rdereference2(file, H5P_DEFAULT, H5R_OBJECT, &cell);
    const hid_t space = H5Dget_space(dataset);
    const hssize_t count = is_empty(dataset) ? 0 : H5Sget_simple_extent_npoints(space);
    const bool is_text =
        count == 0 ||
        (count > 0 && count <= LONGEST &&
         strcmp(hdf5_attribute_word(dataset, "MATLAB_class").text, "char") == 0 &&
         H5Dread(dataset, H5T_NATIVE_UINT16, H5S_ALL, H5S_ALL, H5P_DEFAULT, units + 1) >= 0);
    H5Sclose(space);
    H5Oclose(dataset);
    *text = NULL;
    if (!is_text)
        return STATUS_OK;
    TextFile decoded;
    TRY(ospo_text_file_decode("a cell", (Blob){units, (size_t)(1 + count) * sizeof *units}, NULL,
                              arena, &decoded, error));
    *text = decoded.text;
    return STATUS_OK;
}
