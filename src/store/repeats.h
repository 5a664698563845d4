/* Rows with the same effective settings are one trial: it is run once, and the root copies it. */
#ifndef OSPO_STORE_REPEATS_H
#define OSPO_STORE_REPEATS_H

#include "store/manifest.h"
#include "store/trial_table.h"

/* The rows that may be written. A done one may only in a file that is yet to be published. */
typedef enum { REPEATS_NOT_DONE, REPEATS_ALL } RepeatScope;

/* Brings each row that is behind another of the same trial up to date, in the table and in the
 * file, which is open for one writer. */
Status repeats_copy(const Manifest *manifest, const Results *results, RepeatScope scope,
                    TrialTable *table, Error *error);

/* The same, for a file that is closed. */
Status repeats_update(const Place *place, const Manifest *manifest, RepeatScope scope,
                      TrialTable *table, Error *error);

#endif
