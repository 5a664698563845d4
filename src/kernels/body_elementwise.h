/* Adam, the link and the generator. Part of body.h. */

/* Added to both moments at every step. Without it the moments of a dead ReLU unit decay into
 * denormal numbers, on which a multiplication is a hundred times slower. The first moment
 * gets it times the weight, so that the zero weights of padding stay exactly zero. */
#define MOMENT_FLOOR 1e-25F

INLINE void adam_block(const AdamStep *step, size_t block, bool fold, bool add) {
    const size_t size = step->size;
    float *weights = step->weights + block * size, *first = step->first + block * size;
    float *second = step->second + block * size, *folded = step->folded;
    const float *gradient = step->gradient;
    const Vec rate = splat(-step->rate), epsilon = splat(step->epsilon), keep = splat(step->keep);
    const Vec mix = splat(step->mix[block]), floor = splat(MOMENT_FLOOR);
    const Vec into_first = (float)(1 - ADAM_BETA1) * step->gain * mix;
    const Vec into_second = (float)sqrt(1 - ADAM_BETA2) * step->gain * mix;
    for (size_t i = 0; i < size; i += WIDTH) {
        Vec g = load(gradient + i), scaled = into_second * g, w = load(weights + i);
        Vec m = multiply_add(splat((float)ADAM_BETA1), load(first + i),
                             multiply_add(into_first, g, floor * w));
        Vec v = multiply_add(splat((float)ADAM_BETA2), load(second + i),
                             multiply_add(scaled, scaled, floor));
        w = multiply_add(rate, over_root(m, v, epsilon), keep * w);
        store(first + i, m);
        store(second + i, v);
        store(weights + i, w);
        if (fold && add)
            store(folded + i, multiply_add(mix, w, load(folded + i)));
        else if (fold)
            store(folded + i, mix * w);
    }
}

static void adam(const AdamStep *step) {
    for (size_t block = 0; block < step->blocks; block++) {
        if (!step->folded)
            adam_block(step, block, false, false);
        else if (block == 0)
            adam_block(step, block, true, false);
        else
            adam_block(step, block, true, true);
    }
}

static void combine(float a, const float *x, float b, const float *y, size_t size, float *out) {
    for (size_t i = 0; i < size; i += WIDTH)
        store(out + i, multiply_add(splat(a), load(x + i), splat(b) * load(y + i)));
}

/* Keeps NaN, so that a diverged model is noticed. */
static inline Vec clip(Vec x, float limit) {
    return smaller(splat(limit), larger(splat(-limit), x));
}

static void rescale(float *x, size_t rows, size_t lanes, const float *scale, const float *shift,
                    float limit) {
    for (size_t row = 0; row < rows; row++, x += lanes) {
        Vec times = splat(scale[row]), plus = splat(shift[row]);
        for (size_t i = 0; i < lanes; i += WIDTH)
            store(x + i, clip(multiply_add(times, load(x + i), plus), limit));
    }
}

typedef uint32_t Bits __attribute__((vector_size(sizeof(Vec))));

/* e^z = 2^n e^r, with n the integer nearest to z / ln 2. Adding 1.5 * 2^23 rounds to n and leaves
 * it in the low bits. The relative error is under 5e-6. */
static inline Vec exponential(Vec z) {
    const Vec rounder = splat(12582912.0F);
    Vec shifted = multiply_add(z, splat(1.44269504F), rounder);
    Vec r = multiply_add(shifted - rounder, splat(-0.693147181F), z);
    Vec series = splat(1.0F / 120);
    series = multiply_add(series, r, splat(1.0F / 24));
    series = multiply_add(series, r, splat(1.0F / 6));
    series = multiply_add(series, r, splat(0.5F));
    series = multiply_add(series, r, splat(1));
    series = multiply_add(series, r, splat(1));
    return series * (Vec)(((Bits)shifted + 127) << 23);
}

static void link_mean(const float *z, const float *actual, size_t size, float up, float down,
                      float limit, float *out) {
    for (size_t i = 0; i < size; i += WIDTH) {
        Vec x = clip(load(z + i), LINK_MOST), rising = up * exponential(x), falling = splat(0);
        if (down != 0)
            falling = down * exponential(-x);
        Vec result = rising - falling;
        if (actual)
            result = clip((result - load(actual + i)) / (rising + falling), limit);
        store(out + i, result);
    }
}

typedef double Doubles __attribute__((vector_size(sizeof(Vec))));
typedef int32_t Integers __attribute__((vector_size(sizeof(Vec) / 2)));

/* No fused multiply-add here: one seed gives the same arrivals on every CPU. */
static void polynomial(const Polynomial *p) {
    for (size_t j = 0; j < p->entries; j += WIDTH / 2) {
        Doubles base = (Doubles){0} + p->offset, power = (Doubles){0} + 1, weights;
        for (size_t f = 0; f < p->features; f++) {
            memcpy(&weights, p->weights + f * p->entries + j, sizeof weights);
            base += weights * p->x[f];
        }
        for (unsigned bits = p->degree; bits > 0; bits >>= 1, base *= base)
            if (bits & 1)
                power *= base;
        Integers words;
        memcpy(&words, p->words + j, sizeof words);
        Doubles unit = (__builtin_convertvector(words, Doubles) + 0.5) * 0x1p-31;
        Doubles mean = 1 + power, value = mean * (1 + p->noise * unit);
        memcpy(p->mean + j, &mean, sizeof mean);
        memcpy(p->value + j, &value, sizeof value);
    }
}
