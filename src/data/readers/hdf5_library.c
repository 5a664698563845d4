#include "data/readers/hdf5_library.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

void hdf5_start(void) {
    /* The variable overrides H5Pset_file_locking, which not every version has. */
    setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
    H5dont_atexit();
    H5open();
}

bool hdf5_has_writer(const char *path) {
    int descriptor = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    bool is_locked = flock(descriptor, LOCK_SH | LOCK_NB) != 0 && errno == EWOULDBLOCK;
    close(descriptor);
    return is_locked;
}

static void release(void *id) {
    if (H5Iis_valid(*(hid_t *)id) > 0)
        H5Idec_ref(*(hid_t *)id);
}

hid_t hdf_keep(Arena *arena, hid_t id) {
    if (id < 0)
        return id;
    hid_t *kept = NEW(arena, hid_t, 1);
    if (!kept) {
        release(&id);
        return H5I_INVALID_HID;
    }
    *kept = id;
    ospo_arena_defer(arena, release, kept);
    return arena->failed ? H5I_INVALID_HID : id;
}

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
