/* A region's linear program, as it lies in the flat bytes that ospo_lp_read makes. */
#ifndef OSPO_PROBLEM_REGIONS_LP_MODEL_H
#define OSPO_PROBLEM_REGIONS_LP_MODEL_H

#include "base/carver.h"
#include "problem/lp/program.h"

/* The first of the bytes. */
typedef struct {
    size_t rows, columns, entries, items, name_bytes;
} LpSizes;

typedef struct LpModel {
    LinearProgram program; /* its costs are the kept ones, to be maximised, and 0 for an item */
    size_t items;
    uint32_t *column; /* [items] */
    char *names;      /* of the columns, end to end */
} LpModel;

static inline LpModel ospo_lp_model(Carver *carver, LpSizes sizes) {
    LpModel model = {{.rows = sizes.rows, .columns = sizes.columns}, .items = sizes.items};
    CARVE(carver, LpSizes, 1);
    model.program.range = CARVE(carver, Range, sizes.rows + sizes.columns);
    model.program.scale = CARVE(carver, double, sizes.rows + sizes.columns);
    model.program.cost = CARVE(carver, double, sizes.columns);
    model.program.integer = CARVE(carver, uint8_t, sizes.columns);
    model.program.start = CARVE(carver, int, sizes.columns + 1);
    model.program.row = CARVE(carver, int, 1 + sizes.entries);
    model.program.entry = CARVE(carver, double, 1 + sizes.entries);
    model.column = CARVE(carver, uint32_t, sizes.items);
    model.names = CARVE(carver, char, sizes.name_bytes);
    return model;
}

/* Refuses a region with no point, with an unbounded item, or where the kept costs are unbounded.
 * Messages do not name the file. */
Status ospo_lp_check(const LpModel *model, Arena *scratch, Error *error);

#endif
