/* Cuts arrays from a block of bytes, one after another. With no bytes it only measures. */
#ifndef OSPO_BASE_CARVER_H
#define OSPO_BASE_CARVER_H

#include <stddef.h>

typedef struct {
    char *bytes;
    size_t size;
} Carver;

static inline void *ospo_carve(Carver *carver, size_t count, size_t size) {
    char *array = carver->bytes ? carver->bytes + carver->size : NULL;
    carver->size += (count * size + 7) / 8 * 8;
    return array;
}

#define CARVE(carver, type, count) ((type *)ospo_carve(carver, count, sizeof(type)))

#endif
