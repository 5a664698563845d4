/* The columns of report.measures. In memory they are one more row of a trial's traces, and in the
 * file each is a dataset of /trials. */
#ifndef OSPO_STORE_MEASURES_H
#define OSPO_STORE_MEASURES_H

#include "store/hdf.h"

/* The attribute that lists them, with commas between. A file with none lacks it. */
#define MEASURES_ATTRIBUTE "measure_columns"

/* Refuses a name that is, or may become, that of another column. */
Status measures_check_names(const MeasureNames *names, Error *error);

/* Sets row [columns->count], with NaN for a column that the trial did not return. */
Status measures_to_row(const Measures *measures, const MeasureNames *columns, double *row,
                       Error *error);

/* datasets: [width]. rows: [count][width], of at most LAYOUT_BUFFER_ROWS_MOST trials from
 * `first` on. */
Status measures_read(const Dataset *datasets, size_t width, size_t first, size_t count,
                     double *rows, Error *error);
Status measures_write(const Dataset *datasets, size_t width, size_t first, size_t count,
                      const double *rows, Error *error);

#endif
