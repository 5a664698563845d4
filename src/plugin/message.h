/* What a rank and its Python child say to each other. python/ospo_plugin/_channel.py has the other
 * half.
 *
 * Each request gets one reply or one error. Before it replies, the child may make requests of its
 * own, which are answered likewise. Numbers are doubles unless it says otherwise. */
#ifndef OSPO_PLUGIN_MESSAGE_H
#define OSPO_PLUGIN_MESSAGE_H

#include <stdint.h>

typedef enum {
    MESSAGE_REPLY,
    MESSAGE_ERROR, /* one line of text */

    /* From the rank. */
    MESSAGE_READ,     /* the plug-in's name; gives its source, as plugin_file takes it */
    MESSAGE_CHECK,    /* a handshake of `count` bytes, then the source */
    MESSAGE_BEGIN,    /* the same; gives the FILE:LINE to blame for a bad answer */
    MESSAGE_END,      /* gives the CPU seconds that no earlier end has given */
    MESSAGE_OBSERVE,  /* `count` outcomes; these three also give the price, if that is wanted */
    MESSAGE_START,    /* the same, and then the history is over */
    MESSAGE_DECIDE,   /* the same, and then an offer; gives the decision */
    MESSAGE_FIT,      /* `count` examples, as float: all the inputs, the targets, the weights */
    MESSAGE_PREDICT,  /* the inputs of `count` examples; gives their targets */
    MESSAGE_GRADIENT, /* the step, then `count` rounds of each array of a batch; gives one more */
    MESSAGE_GENERATE, /* gives an instance, as generator.c takes it */
    MESSAGE_MEASURE,  /* gives the measures, or with `count` 1 only their names */

    /* From the child. */
    MESSAGE_SOLVE,       /* `count` costs, -infinity for an absent item; gives the decisions */
    MESSAGE_SOLVE_OFFER, /* one cost; gives the best decision that the open offer allows */
    MESSAGE_PROJECT,     /* an average consumption; gives the nearest that is allowed */
    MESSAGE_UTILITY,     /* the same; gives its utility, and the slope of that */
    MESSAGE_FORECAST,    /* gives the array that `count` numbers */
    MESSAGE_NAMES, /* gives those of the features, or with `count` 1 the items', each with a NUL */
    MESSAGE_ARRAY, /* gives the array of the open batch or the trial that `count` numbers */
    MESSAGE_KINDS,
} MessageKind;

/* `size` bytes follow it. From the rank, the role of the plug-in comes between, as uint64_t. */
typedef struct {
    uint32_t kind, count;
    uint64_t size;
} Header;

#endif
