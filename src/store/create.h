/* Laying out a new results file. */
#ifndef OSPO_STORE_CREATE_H
#define OSPO_STORE_CREATE_H

#include "store/manifest.h"
#include "store/runs.h"

/* Writes place->draft with every trial left, and all of its space reserved. It is not synced. */
Status draft_create(const Place *place, const Manifest *manifest, const Runs *runs, Error *error);

#endif
