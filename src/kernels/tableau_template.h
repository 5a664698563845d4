/* The row operations of a simplex tableau. Part of kernels_template.h. They use no fused
 * multiply-add and sum across no lanes, so every set gives the same bits. */

typedef int64_t DoubleMask __attribute__((vector_size(sizeof(Vec))));

static inline Doubles load_doubles(const double *from) {
    Doubles v;
    memcpy(&v, from, sizeof v);
    return v;
}

static inline Doubles choose_doubles(DoubleMask mask, Doubles yes, Doubles no) {
    return (Doubles)((mask & (DoubleMask)yes) | (~mask & (DoubleMask)no));
}

static void add_to_rows(const RowMix *mix, const double *row) {
    const size_t width = mix->width;
    for (size_t at = 0; at < mix->count; at++) {
        double *target = mix->table + mix->rows[at] * width;
        const double factor = mix->factors[at];
        for (size_t k = 0; k < width; k += DOUBLES) {
            const Doubles sum = load_doubles(target + k) + factor * load_doubles(row + k);
            memcpy(target + k, &sum, sizeof sum);
        }
    }
}

/* Keeps the sums of `vectors` vectors, from column k on, in registers. */
INLINE void add_rows_strip(const RowMix *mix, double *row, size_t k, size_t vectors) {
    Doubles sums[4];
    UNROLLED (size_t i = 0; i < vectors; i++)
        sums[i] = load_doubles(row + k + i * DOUBLES);
    for (size_t at = 0; at < mix->count; at++) {
        const double *source = mix->table + mix->rows[at] * mix->width + k;
        UNROLLED (size_t i = 0; i < vectors; i++)
            sums[i] += mix->factors[at] * load_doubles(source + i * DOUBLES);
    }
    UNROLLED (size_t i = 0; i < vectors; i++)
        memcpy(row + k + i * DOUBLES, &sums[i], sizeof sums[i]);
}

static void add_rows(const RowMix *mix, double *row) {
    size_t k = 0;
    for (; k + (size_t)4 * DOUBLES <= mix->width; k += (size_t)4 * DOUBLES)
        add_rows_strip(mix, row, k, 4);
    for (; k < mix->width; k += DOUBLES)
        add_rows_strip(mix, row, k, 1);
}

INLINE size_t scan_columns(const ColumnScan *scan, bool divide, double *score) {
    const Doubles zero = {0};
    Doubles best = zero;
    DoubleMask where = {0}, column;
    UNROLLED (int i = 0; i < DOUBLES; i++)
        column[i] = i;
    for (size_t k = 0; k < scan->width; k += DOUBLES, column += DOUBLES) {
        const Doubles entry = scan->sign * load_doubles(scan->row + k);
        Doubles gain = entry * choose_doubles(entry > zero, load_doubles(scan->rises + k),
                                              -load_doubles(scan->falls + k));
        const DoubleMask counts = gain > scan->least;
        if (divide) {
            const DoubleMask size = (DoubleMask)load_doubles(scan->divisor + k) & INT64_MAX;
            gain /= (Doubles)size + scan->offset;
        }
        const DoubleMask better = counts & (gain > best);
        best = choose_doubles(better, gain, best);
        where = (better & column) | (~better & where);
    }
    double most = 0;
    UNROLLED (int i = 0; i < DOUBLES; i++)
        most = best[i] > most ? best[i] : most;
    where |= (best != most) & INT64_MAX;
    int64_t first = INT64_MAX;
    UNROLLED (int i = 0; i < DOUBLES; i++)
        first = where[i] < first ? where[i] : first;
    *score = most;
    return (size_t)first;
}

static size_t best_column(const ColumnScan *scan, double *score) {
    return scan->divisor ? scan_columns(scan, true, score) : scan_columns(scan, false, score);
}
