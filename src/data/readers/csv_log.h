/* CSV files and frames as a log. */
#ifndef OSPO_DATA_READERS_CSV_LOG_H
#define OSPO_DATA_READERS_CSV_LOG_H

#include "data/readers/csv_table.h"

/* csv_log_read, for files in memory. files: [request->files.count]. */
Status csv_log_parse(const LogRequest *request, const TableFile *files, Arena *arena, Blob *log,
                     Error *error);

#endif
