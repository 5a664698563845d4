#include "store/writer.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "store/disk.h"

enum { MANY_WRITERS = 16, PLAIN_PATH_MOST = 200 };

static Status open_file(const char *path, MPI_Comm writers, Writer *writer, Error *error) {
    SCOPED Arena ids = {0};
    hid_t access = hdf_serial_access(&ids);
    char alias[32];
    if (writer->is_shared) {
        int count = 0;
        MPI_Comm_size(writers, &count);
        H5Pset_fapl_mpio(access, writers, MPI_INFO_NULL);
        H5Pset_all_coll_metadata_ops(access, count >= MANY_WRITERS);
        /* ROMIO takes whatever precedes a colon for the name of a file system, and ompio copies the
         * path into short buffers. */
        snprintf(alias, sizeof alias, "/proc/self/fd/%d", writer->descriptor);
        path = strchr(path, ':') || strlen(path) > PLAIN_PATH_MOST ? alias : path;
    }
    writer->file = H5Fopen(path, H5F_ACC_RDWR, access);
    return hdf_check(writer->file, "open", writer->name, error);
}

Status writer_open(const char *path, const char *name, MPI_Comm writers, Writer *writer,
                   Error *error) {
    *writer =
        (Writer){name, H5I_INVALID_HID, open(path, O_RDWR | O_CLOEXEC), writers != MPI_COMM_NULL};
    if (writer->descriptor < 0)
        return FAIL(error, STATUS_FAILED, "cannot write %s: %s", name, strerror(errno));
    Status status = open_file(path, writers, writer, error);
    if (status != STATUS_OK)
        close(writer->descriptor);
    return status;
}

/* H5Fclose would write the superblock again, unchanged, and where that fails on one rank, all of
 * them deadlock. HDF5 has nothing else to write, so the file is closed beneath it. */
static Status close_shared(hid_t file, const char *name, Error *error) {
    void *handle = NULL;
    TRY(hdf_check(H5Fget_vfd_handle(file, H5P_DEFAULT, &handle), "close", name, error));
    int result = MPI_File_close(handle);
    if (result == MPI_SUCCESS)
        return STATUS_OK;
    char cause[MPI_MAX_ERROR_STRING] = "";
    MPI_Error_string(result, cause, &(int){0});
    const char *innermost = strrchr(cause, '\n'); /* MPICH gives a stack of calls */
    return FAIL(error, STATUS_FAILED, "cannot close %s: %s", name,
                innermost ? innermost + 1 : cause);
}

/* Open MPI hides a failure of its close, which this descriptor then learns of too. */
Status writer_close(const Writer *writer, Error *error) {
    const char *name = writer->name;
    Status status = writer->is_shared ? close_shared(writer->file, name, error)
                                      : hdf_close(writer->file, STATUS_OK, name, error);
    if (status == STATUS_OK)
        status = disk_sync(writer->descriptor, name, error);
    if (close(writer->descriptor) != 0 && status == STATUS_OK)
        status = FAIL(error, STATUS_FAILED, "cannot close %s: %s", name, strerror(errno));
    return status;
}
