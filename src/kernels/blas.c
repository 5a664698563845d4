/* OpenBLAS packs its operands before it multiplies. That pays once they outgrow the cache and each
 * is reused often; below that, and for every shape of the paper's experiments, the tiles win. */
#include <cblas.h>
#include <limits.h>

#include "kernels/kernels.h"

enum { SIDE_LEAST = 32, WORK_LEAST = 1 << 21 };

static bool blas_wins(size_t rows, size_t columns, size_t depth) {
    return rows * columns * depth >= WORK_LEAST && rows >= SIDE_LEAST && columns >= SIDE_LEAST &&
           depth >= SIDE_LEAST && (rows | columns | depth) <= INT_MAX;
}

void ospo_multiply(const Kernels *kernels, const Product *p) {
    if (!blas_wins(p->rows, p->columns, p->depth)) {
        kernels->multiply(p);
        return;
    }
    bool across = p->a_depth != 1;
    cblas_sgemm(CblasRowMajor, across ? CblasTrans : CblasNoTrans, CblasNoTrans, (int)p->rows,
                (int)p->columns, (int)p->depth, 1, p->a, (int)(across ? p->a_depth : p->a_row),
                p->b, (int)p->columns, p->accumulate ? 1.0F : 0.0F, p->c, (int)p->columns);
    if (p->bias || p->relu || p->gate) {
        Product finish = *p;
        finish.depth = 0;
        finish.accumulate = true;
        kernels->multiply(&finish);
    }
}

void ospo_dots(const Kernels *kernels, const Dots *d) {
    if (!blas_wins(d->rows, d->columns, d->depth)) {
        kernels->dots(d);
        return;
    }
    for (size_t i = 0; d->bias && i < d->rows; i++)
        for (size_t j = 0; j < d->columns; j++)
            d->c[i * d->c_row + j] = d->bias[i];
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)d->rows, (int)d->columns,
                (int)d->depth, 1, d->a, (int)d->depth, d->b, (int)d->depth, d->bias ? 1.0F : 0.0F,
                d->c, (int)d->c_row);
}
