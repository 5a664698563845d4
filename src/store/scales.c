#include "store/scales.h"

#include <string.h>

typedef struct {
    hobj_ref_t dataset;
    int32_t dimension;
} Use;

static herr_t write_word(hid_t dataset, const char *name, const char *word, Arena *arena) {
    hid_t type = hdf_keep(arena, H5Tcopy(H5T_C_S1));
    H5Tset_size(type, strlen(word) + 1);
    return hdf_write_attribute(dataset, name, type, 0, word);
}

herr_t scale_declare(hid_t dataset, const char *name, Arena *arena) {
    if (write_word(dataset, "CLASS", "DIMENSION_SCALE", arena) < 0)
        return -1;
    return write_word(dataset, "NAME", name, arena);
}

static herr_t list_scales(Scaled scaled, const hid_t *scales, Arena *arena) {
    hobj_ref_t references[SCALES_MOST];
    hvl_t lists[SCALES_MOST];
    size_t dimensions = 0;
    for (int axis = 0; axis < SCALES_MOST; axis++) {
        if (!(scaled.axes & 1U << axis))
            continue;
        lists[dimensions++] = (hvl_t){1, &references[axis]};
        if (H5Rcreate(&references[axis], scales[axis], ".", H5R_OBJECT, H5I_INVALID_HID) < 0)
            return -1;
    }
    hid_t type = hdf_keep(arena, H5Tvlen_create(H5T_STD_REF_OBJ));
    return hdf_write_attribute(scaled.id, "DIMENSION_LIST", type, dimensions, lists);
}

static herr_t list_uses(hid_t scale, int axis, const Scaled *datasets, size_t count, Arena *arena) {
    Use *uses = NEW(arena, Use, count);
    size_t used = 0;
    for (size_t at = 0; uses && at < count; at++) {
        if (!(datasets[at].axes & 1U << axis))
            continue;
        const unsigned earlier_axes = datasets[at].axes & ((1U << axis) - 1);
        uses[used].dimension = __builtin_popcount(earlier_axes);
        if (H5Rcreate(&uses[used++].dataset, datasets[at].id, ".", H5R_OBJECT, H5I_INVALID_HID) < 0)
            return -1;
    }
    if (used == 0)
        return uses ? 0 : -1;
    hid_t type = hdf_keep(arena, H5Tcreate(H5T_COMPOUND, sizeof(Use)));
    H5Tinsert(type, "dataset", offsetof(Use, dataset), H5T_STD_REF_OBJ);
    H5Tinsert(type, "dimension", offsetof(Use, dimension), H5T_NATIVE_INT32);
    return hdf_write_attribute(scale, "REFERENCE_LIST", type, used, uses);
}

herr_t scales_attach(const hid_t *scales, const Scaled *datasets, size_t count, Arena *arena) {
    for (size_t at = 0; at < count; at++)
        if (list_scales(datasets[at], scales, arena) < 0)
            return -1;
    for (int axis = 0; axis < SCALES_MOST; axis++)
        if (list_uses(scales[axis], axis, datasets, count, arena) < 0)
            return -1;
    return 0;
}
