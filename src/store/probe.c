#include "store/probe.h"

#include <string.h>

enum { ROWS_EACH = 32, ROW_CELLS = 100 };

typedef struct {
    int64_t cells[ROW_CELLS];
} Row;

static Row row_at(size_t number) {
    Row row;
    for (size_t cell = 0; cell < ROW_CELLS; cell++)
        row.cells[cell] = (int64_t)(number * ROW_CELLS + cell + 1);
    return row;
}

size_t probe_rows(const Probe *probe) {
    return (size_t)probe->writers * ROWS_EACH;
}

Status probe_create(const Probe *probe, Error *error) {
    Arena ids = {0};
    hid_t file = H5Fcreate(probe->path, H5F_ACC_EXCL, H5P_DEFAULT, hdf_serial_access(&ids));
    Status status = hdf_check(file, "create", probe->name, error);
    if (status == STATUS_OK) {
        const hsize_t shape[] = {probe_rows(probe), ROW_CELLS};
        hid_t space = hdf_keep(&ids, H5Screate_simple(2, shape, NULL));
        hid_t rows = H5Dcreate2(file, "rows", H5T_NATIVE_INT64, space, H5P_DEFAULT,
                                hdf_fixed_creation(&ids), H5P_DEFAULT);
        status = hdf_check(hdf_keep(&ids, rows), "create", probe->name, error);
    }
    ospo_arena_free(&ids);
    return hdf_close(file, status, probe->name, error);
}

static Status write_rows(const Probe *probe, int rank, hid_t file, Error *error) {
    SCOPED Arena ids = {0};
    Dataset rows;
    TRY(dataset_open(file, probe->name, "", "rows", 2, &ids, &rows, error));
    for (size_t at = (size_t)rank; at < probe_rows(probe); at += (size_t)probe->writers) {
        const Row row = row_at(at);
        TRY(dataset_write(&rows, at, 1, &row, error));
    }
    return STATUS_OK;
}

Status probe_write(const Probe *probe, int rank, Error *error) {
    Writer writer;
    TRY(writer_open(probe->path, probe->name, MPI_COMM_WORLD, &writer, error));
    Status status = write_rows(probe, rank, writer.file, error);
    if (status == STATUS_OK)
        return writer_close(&writer, error);
    writer_close(&writer, &(Error){0});
    return status;
}

Status probe_count_wrong(const Probe *probe, size_t *wrong, Error *error) {
    SCOPED Arena ids = {0};
    *wrong = 0;
    hid_t file = hdf_keep(&ids, H5Fopen(probe->path, H5F_ACC_RDONLY, hdf_serial_access(&ids)));
    TRY(hdf_check(file, "read", probe->name, error));
    Dataset rows;
    TRY(dataset_open(file, probe->name, "", "rows", 2, &ids, &rows, error));
    for (size_t at = 0; at < probe_rows(probe); at++) {
        Row found;
        const Row written = row_at(at);
        TRY(dataset_read(&rows, at, 1, &found, error));
        *wrong += memcmp(&found, &written, sizeof found) != 0;
    }
    return STATUS_OK;
}
