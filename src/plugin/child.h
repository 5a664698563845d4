/* The Python processes of a rank. Each plug-in file has its own, so that none can disturb another,
 * and it serves one trial after another. Only one thread at a time may use them. */
#ifndef OSPO_PLUGIN_CHILD_H
#define OSPO_PLUGIN_CHILD_H

#include "kernels/context.h"
#include "plugin/message.h"

typedef struct Child Child;

/* The bytes are aligned for any number, and last until the child's next message. */
typedef struct {
    Header header;
    const void *bytes;
} Message;

/* The child that runs this plug-in, which is started if need be. A hindsight twin has its own. */
Status child_for(const char *plugin, bool of_twin, const Context *context, Child **child,
                 Error *error);

/* Both heed the context's stop flag. If either fails, the child has been ended. After a crash, the
 * message says how, and begins with the plug-in's FILE:LINE; with `where`, if Python left none. */
Status child_send(Child *child, const Context *context, uint64_t role, Header header,
                  const void *bytes, const char *where, Error *error);
Status child_receive(Child *child, const Context *context, const char *where, Message *message,
                     Error *error);

/* For a child that has broken the protocol. */
void child_end(Child *child);

/* Adds to the CPU time that children have spent on trials, as a child's death also does. */
void child_charge(Child *child, double seconds);

#endif
