/* What lies behind the public handle: api.c builds it, round.c plays it, state/ saves it. */
#ifndef OSPO_API_API_H
#define OSPO_API_API_H

#include <ospo/ospo.h>

#include "api/arrivals.h"
#include "api/settings.h"

typedef struct {
    Blob options;                  /* see settings.h */
    const ospo_oracle *oracle;     /* or NULL */
    const ospo_forecast *forecast; /* or NULL */
    bool restored;                 /* then these two stand in for problem.file and the forecast */
    Blob region, packed_forecast;
} Recipe;

struct ospo_policy {
    Arena arena;
    ApiSettings settings;
    Blob region;          /* problem.file as it was read */
    Blob packed_forecast; /* see arrivals.h; empty where there is none */
    Forecast forecast;
    RoundSpec spec;
    ospo_oracle oracle;
    Context context;
    Problem problem;
    Referee referee;
    bool broken; /* an update failed part of the way through */
    Room room;   /* scratch */
};

#define BROKEN_MESSAGE "an earlier update failed: restore a saved state, or create a new policy"

/* Copies what it needs of the recipe. */
Status ospo_api_build(const Recipe *recipe, ospo_policy **policy, Error *error);

/* Each returns the public status, and gives the caller the message of any but OSPO_OK. */
ospo_status ospo_api_report(ospo_status status, const char *message, ospo_error *out);
ospo_status ospo_api_finish(Status status, const Error *error, ospo_error *out);

#endif
