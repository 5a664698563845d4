/* Checked copies of the arrays that a program gives. */
#ifndef OSPO_API_ARRIVALS_H
#define OSPO_API_ARRIVALS_H

#include <ospo/ospo.h>

#include "referee/referee.h"

/* Space for one Arrival. `present` and `limit` are NULL where rounds have none. */
typedef struct {
    double *features, *outcome, *limit;
    uint8_t *present;
    double *decision; /* [items] of a past round */
    uint8_t *chosen;  /* [items] of scratch */
} Room;

static inline Arrival ospo_room_arrival(const Room *room) {
    return (Arrival){room->features, room->present, room->outcome, .limit = room->limit};
}

typedef enum { PARTS_KNOWN, PARTS_ALL } OutcomeParts;

/* Copies the features, the limit, and these parts of the outcome. Refuses any other array. */
Status ospo_take_arrival(const Problem *problem, const RoundSpec *spec, const ospo_arrival *given,
                         OutcomeParts parts, const Room *room, Error *error);

/* Copies an open round's outcome to the room, as far as the referee will show it. It must agree
 * with what was known. */
Status ospo_take_outcome(const Referee *referee, const OpenRound *round, const double *reward,
                         const double *consumption, const Room *room, Error *error);

/* Checks an open round's totals, and puts what was known of its outcome in the room. */
Status ospo_take_totals(const Referee *referee, const OpenRound *round, const Totals *totals,
                        const Room *room, Error *error);

/* Copies a round of a partial history, with its decision. totals may be NULL. */
Status ospo_take_past(const Referee *referee, const ospo_arrival *given, const double *decision,
                      const Totals *totals, const Room *room, Error *error);

/* Makes flat bytes of a forecast, which a saved state keeps. */
Status ospo_forecast_pack(const Problem *problem, const RoundSpec *spec, const ospo_forecast *given,
                          Arena *arena, Blob *packed, Error *error);

/* Points into the bytes, which must be aligned for doubles. Refuses unsound ones. */
Status ospo_forecast_unpack(const Problem *problem, const RoundSpec *spec, Blob packed,
                            Forecast *forecast, Error *error);

#endif
