/* A report and the checksums that cover it cannot be written in one step. So no done row of a
 * results file is ever changed: reports are filled in on a copy, which then takes the file's place.
 * The copy is a results file too, and the next launch takes the whole rows of a killed one's. */
#ifndef OSPO_STORE_FILL_COPY_H
#define OSPO_STORE_FILL_COPY_H

#include "store/manifest.h"
#include "store/trial_table.h"

/* The place, with the copy for its file. */
Place fill_copy_place(const Place *place);

/* Of a closed file that has no trial left. From here on the table is that of the copy. */
Status fill_copy_create(const Place *place, const Manifest *manifest, TrialTable *table,
                        const atomic_bool *stop, Error *error);

/* Once the copy is closed, and all that was written to it is in the table. */
Status fill_copy_publish(const Place *place, const Manifest *manifest, TrialTable *table,
                         Error *error);

#endif
