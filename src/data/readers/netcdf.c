/* The attributes by which a netCDF file, after the CF conventions, packs its numbers and marks the
 * missing ones. */
#include "data/readers/hdf5_array.h"

#include <math.h>
#include <strings.h>

#include "data/names.h"

enum { MOST_VALUES = 16 };

typedef struct {
    double values[MOST_VALUES];
    size_t count; /* 0 where there is no such attribute */
} Attribute;

typedef struct {
    hid_t dataset;
    const char *name;
    bool is_single; /* its numbers are floats of 4 bytes */
    double wrap;    /* what makes a negative integer unsigned, under _Unsigned; or 0 */
} Variable;

static Status read_attribute(const Variable *variable, const char *name, size_t most,
                             Attribute *found, Error *error) {
    *found = (Attribute){0};
    if (H5Aexists(variable->dataset, name) <= 0)
        return STATUS_OK;
    const hid_t attribute = H5Aopen(variable->dataset, name, H5P_DEFAULT);
    const hid_t space = H5Aget_space(attribute);
    const hssize_t count = H5Sget_simple_extent_npoints(space);
    const bool is_read = count >= 1 && (size_t)count <= most &&
                         H5Aread(attribute, H5T_NATIVE_DOUBLE, found->values) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    if (!is_read)
        return FAIL(error, STATUS_BAD_INPUT, "the %s of '%s' is not a number", name,
                    excerpt(variable->name).text);
    found->count = (size_t)count;
    return STATUS_OK;
}

static double as_stored(const Variable *variable, double value) {
    if (variable->is_single)
        return (float)value;
    return value < 0 ? value + variable->wrap : value;
}

/* Where no _FillValue is set, netCDF leaves its own in what was never written. */
static Attribute default_fill(hid_t dataset) {
    static const double defaults[] = {
        9.9692099683868690e36, -32767, 65535, -2147483647, 4294967295, -0x1p63, 0x1p64};
    Attribute fill = {0};
    const hid_t creation = H5Dget_create_plist(dataset);
    if (H5Pget_fill_value(creation, H5T_NATIVE_DOUBLE, fill.values) >= 0)
        for (size_t at = 0; at < sizeof defaults / sizeof *defaults; at++)
            fill.count += fill.values[0] == defaults[at];
    H5Pclose(creation);
    return fill;
}

static Status mask_missing(const Variable *variable, double *numbers, size_t count, Error *error) {
    Attribute fill, missing, least, most, range;
    TRY(read_attribute(variable, "_FillValue", 1, &fill, error));
    TRY(read_attribute(variable, "missing_value", MOST_VALUES, &missing, error));
    TRY(read_attribute(variable, "valid_min", 1, &least, error));
    TRY(read_attribute(variable, "valid_max", 1, &most, error));
    TRY(read_attribute(variable, "valid_range", 2, &range, error));
    if (fill.count == 0)
        fill = default_fill(variable->dataset);
    if (range.count == 2) {
        least = (Attribute){{range.values[0]}, 1};
        most = (Attribute){{range.values[1]}, 1};
    }
    const double low = least.count ? as_stored(variable, least.values[0]) : -INFINITY;
    const double high = most.count ? as_stored(variable, most.values[0]) : INFINITY;
    const double filler = fill.count ? as_stored(variable, fill.values[0]) : NAN;
    for (size_t at = 0; at < count; at++) {
        const double value = as_stored(variable, numbers[at]);
        bool is_missing = value == filler || value < low || value > high;
        for (size_t k = 0; k < missing.count; k++)
            is_missing |= value == as_stored(variable, missing.values[k]);
        numbers[at] = is_missing ? NAN : value;
    }
    return STATUS_OK;
}

static Variable describe(hid_t dataset, const char *name) {
    Variable variable = {.dataset = dataset, .name = name};
    const hid_t type = H5Dget_type(dataset);
    const size_t size = H5Tget_size(type);
    variable.is_single = H5Tget_class(type) == H5T_FLOAT && size == sizeof(float);
    if (H5Tget_class(type) == H5T_INTEGER && size <= sizeof(int64_t) &&
        strcasecmp(hdf5_attribute_word(dataset, "_Unsigned").text, "true") == 0)
        variable.wrap = ldexp(1, 8 * (int)size);
    H5Tclose(type);
    return variable;
}

Status netcdf_unpack(hid_t dataset, const char *name, double *numbers, size_t count, Error *error) {
    const Variable variable = describe(dataset, name);
    Attribute scale, offset;
    TRY(read_attribute(&variable, "scale_factor", 1, &scale, error));
    TRY(read_attribute(&variable, "add_offset", 1, &offset, error));
    TRY(mask_missing(&variable, numbers, count, error));
    for (size_t at = 0; scale.count && at < count; at++)
        numbers[at] *= scale.values[0];
    for (size_t at = 0; offset.count && at < count; at++)
        numbers[at] += offset.values[0];
    return STATUS_OK;
}

bool netcdf_is_packed(hid_t dataset) {
    return H5Aexists(dataset, "scale_factor") > 0 || H5Aexists(dataset, "add_offset") > 0 ||
           H5Aexists(dataset, "_Unsigned") > 0;
}
