/* A log as flat bytes, whichever kind of file it came from. */
#ifndef OSPO_DATA_LOG_H
#define OSPO_DATA_LOG_H

#include <stdint.h>

typedef struct {
    uint64_t rounds, items, resources;
} LogHeader;

#endif
