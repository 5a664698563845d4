/* Offers and outcomes on their way to a policy or a dual rule in Python, as records of doubles. */
#ifndef OSPO_PLUGIN_RECORD_H
#define OSPO_PLUGIN_RECORD_H

#include "plugin/session.h"

/* Has room for an outcome and an offer. */
typedef struct Outbox Outbox;

/* Adds the layout of a record to the plug-in's handshake. */
Status outbox_create(Plugin *plugin, Outbox **outbox, Error *error);

void outbox_add_offer(Outbox *outbox, const Offer *offer);

/* It comes first. What was not seen becomes NaN. */
void outbox_add_outcome(Outbox *outbox, const Feedback *feedback);

bool outbox_has_outcome(const Outbox *outbox);

/* Empties it into a message of this kind. The bytes last until the next record is added. */
Header outbox_take(Outbox *outbox, MessageKind kind, const void **bytes);

#endif
