#include "policy/rules/planning/values.h"

/* A round of a log is taken to be like any of about this many rows around its own. */
enum { NEIGHBOURS = 16 };

/* A capacity with a smaller chance is left out of a round's span. */
#define NEGLIGIBLE 1e-3

typedef struct {
    size_t low, high; /* both included */
} Span;

/* What one resource, or several, will ask for an item. */
typedef struct {
    double open; /* the chance that it fits, and costs less than its reward */
    double mean; /* of the cost, if so */
} Charge;

/* An item as one resource sees it. */
typedef struct {
    double open;   /* the chance that the other resources let it be taken */
    double reward; /* what they then leave of its reward */
} Bid;

struct Values {
    const Catalog *catalog;
    double *value;     /* [horizon + 1][states] */
    double *chance;    /* [horizon + 1][states]: 0 outside the spans */
    Span *spans;       /* [horizon + 1][resources] */
    Charge *own;       /* [the most uses of a type] */
    Bid *bids;         /* likewise */
    Charge *total;     /* [items] */
    double *surplus;   /* [items] */
    bool equal_shares; /* the charges are equal shares, as there are no chances yet */
    size_t *top;       /* [resources]: the units left at the start of the sweep */
};

static inline void add_pair(double *to, Pair pair) {
    pair += ospo_pair(to);
    memcpy(to, &pair, sizeof pair);
}

static inline double larger(double a, double b) {
    return a > b ? a : b;
}

static inline double gain_of(Bid bid, double cost) {
    return bid.open * larger(bid.reward - cost, 0);
}

static size_t offset_of(const Values *values, size_t played, size_t k) {
    return played * values->catalog->states + values->catalog->stocks[k].first;
}

const double *ospo_values_of(const Values *values, size_t played, size_t k) {
    return values->value + offset_of(values, played, k);
}

static Span *span_of(const Values *values, size_t played, size_t k) {
    return values->spans + played * values->catalog->demand.context->problem->resources + k;
}

static inline Charge charge_of(const Values *values, size_t played, const Use *use, double reward) {
    const double *value = ospo_values_of(values, played + 1, use->resource);
    const double *chance = values->chance + offset_of(values, played, use->resource);
    const Span span = *span_of(values, played, use->resource);
    const size_t units = use->units;
    Pair opens = {0, 0}, sums = {0, 0};
    for (size_t x = span.low > units ? span.low : units; x <= span.high; x += 2) {
        const Pair cost = ospo_pair(value + x) - ospo_pair(value + x - units);
        const Pair weight = ospo_where(cost < (Pair){reward, reward}, ospo_pair(chance + x));
        opens += weight;
        sums += weight * cost;
    }
    const double open = opens[0] + opens[1];
    if (open < 1e-9) /* never quite 0, since it is divided out again */
        return (Charge){1e-9, reward};
    return (Charge){open, (sums[0] + sums[1]) / open};
}

/* The uses from `first` on that are of one resource end here. */
static size_t end_of_resource(const Use *uses, size_t first, size_t count) {
    size_t end = first + 1;
    while (end < count && uses[end].resource == uses[first].resource)
        end++;
    return end;
}

/* The best surplus of the items that are not among these uses, which are in the items' order. */
static double best_other(const Values *values, const Use *uses, size_t count) {
    double best = 0;
    for (size_t j = 0, at = 0; j < values->catalog->demand.context->problem->items; j++) {
        if (at < count && uses[at].item == j)
            at++;
        else
            best = larger(best, values->surplus[j]);
    }
    return best;
}

/* An equal share of the item's reward for each resource that it uses. */
static Charge share_of(const Use *uses, size_t count, size_t item, double reward) {
    double resources = 0;
    for (size_t at = 0; at < count; at++)
        resources += uses[at].item == item;
    return (Charge){1, reward / resources};
}

/* Sets the bid of each use: the reward, less the other resources' charges and the best surplus
 * that could be had without this resource. */
static void make_bids(Values *values, size_t played, size_t type, const Use *uses, size_t count) {
    const Demand *demand = &values->catalog->demand;
    const size_t items = demand->context->problem->items;
    const double *reward = ospo_demand_outcome(demand, type);
    for (size_t j = 0; j < items; j++)
        values->total[j] = (Charge){1, 0};
    for (size_t at = 0; at < count; at++) {
        const size_t j = uses[at].item;
        const Charge own = values->own[at] =
            values->equal_shares || demand->context->problem->catalog * count == 1
                ? share_of(uses, count, j, reward[j])
                : charge_of(values, played, &uses[at], reward[j]);
        Charge *total = &values->total[j];
        *total = (Charge){total->open * own.open, total->mean + own.mean};
    }
    if (items > 1)
        for (size_t j = 0; j < items; j++)
            values->surplus[j] =
                ospo_demand_pays(demand, type, j)
                    ? gain_of((Bid){values->total[j].open, reward[j]}, values->total[j].mean)
                    : 0;
    for (size_t first = 0, end = 0; first < count; first = end) {
        end = end_of_resource(uses, first, count);
        const double other = items > 1 ? best_other(values, uses + first, end - first) : 0;
        for (size_t at = first; at < end; at++) {
            const size_t j = uses[at].item;
            const Charge total = values->total[j], own = values->own[at];
            values->bids[at] =
                (Bid){total.open / own.open, reward[j] - other - (total.mean - own.mean)};
        }
    }
}

/* What a pass does with the uses of one resource by a type that has this rate. */
typedef void Step(Values *values, size_t played, double rate, const Use *uses, const Bid *bids,
                  size_t count);

/* Of several uses, the one that gains most with x units left; `count` where none gains. */
static size_t best_use(const double *value, size_t x, const Use *uses, const Bid *bids,
                       size_t count, double *gain) {
    size_t best = count;
    *gain = 0;
    for (size_t at = 0; at < count; at++) {
        const size_t units = uses[at].units;
        const double own = units <= x ? gain_of(bids[at], value[x] - value[x - units]) : 0;
        best = own > *gain ? at : best;
        *gain = larger(own, *gain);
    }
    return best;
}

static inline void move_chances(Values *values, size_t played, double rate, const Use *uses,
                                const Bid *bids, size_t count) {
    const size_t k = uses->resource, units = uses->units;
    const double *value = ospo_values_of(values, played + 1, k);
    const double *chance = values->chance + offset_of(values, played, k);
    double *next = values->chance + offset_of(values, played + 1, k);
    const Span span = *span_of(values, played, k);
    if (count == 1) {
        const size_t low = span.low > units ? span.low : units;
        const double share = rate * bids->open, reward = bids->reward;
        for (size_t x = low; x <= span.high; x++) {
            const double moved = value[x] - value[x - units] < reward ? share * chance[x] : 0;
            next[x] -= moved;
            next[x - units] += moved;
        }
        return;
    }
    for (size_t x = span.low; x <= span.high; x++) {
        double gain = 0;
        const size_t at = best_use(value, x, uses, bids, count, &gain);
        if (at == count)
            continue;
        next[x] -= rate * bids[at].open * chance[x];
        next[x - uses[at].units] += rate * bids[at].open * chance[x];
    }
}

static inline void add_gains(Values *values, size_t played, double rate, const Use *uses,
                             const Bid *bids, size_t count) {
    const size_t k = uses->resource, top = values->top[k], units = uses->units;
    const double *later = ospo_values_of(values, played + 1, k);
    double *value = values->value + offset_of(values, played, k);
    if (count == 1) {
        const double share = rate * bids->open, reward = bids->reward;
        for (size_t x = units; x <= top; x += 2) {
            const Pair above = reward - (ospo_pair(later + x) - ospo_pair(later + x - units));
            add_pair(value + x, share * ospo_where(above > (Pair){0, 0}, above));
        }
        return;
    }
    for (size_t x = 0; x <= top; x++) {
        double gain = 0;
        best_use(later, x, uses, bids, count, &gain);
        value[x] += rate * gain;
    }
}

size_t ospo_values_breadth(const Forecast *forecast, size_t horizon) {
    const size_t rows = NEIGHBOURS + forecast->types / horizon;
    return forecast->rates || forecast->types < rows ? forecast->types : rows;
}

__attribute__((always_inline)) static inline void take_round(Values *values, size_t played,
                                                             Step *step) {
    const Catalog *catalog = values->catalog;
    const Forecast *forecast = catalog->demand.forecast;
    const size_t horizon = catalog->demand.context->horizon, types = forecast->types;
    const size_t breadth = ospo_values_breadth(forecast, horizon);
    const double middle = ((double)played + 0.5) * (double)types / (double)horizon;
    const size_t from =
        (size_t)ospo_clamp(middle - (double)breadth / 2, 0, (double)(types - breadth));
    for (size_t type = from; type < from + breadth; type++) {
        const double rate =
            forecast->rates ? forecast->rates[played * types + type] : 1 / (double)breadth;
        const Use *uses = catalog->uses + catalog->first_use[type];
        const size_t count = catalog->first_use[type + 1] - catalog->first_use[type];
        if (rate == 0 || count == 0)
            continue;
        make_bids(values, played, type, uses, count);
        for (size_t first = 0, end = 0; first < count; first = end) {
            end = end_of_resource(uses, first, count);
            step(values, played, rate, uses + first, values->bids + first, end - first);
        }
    }
}

/* Moves the negligible chances at both ends inwards. */
static Span trim(double *chance, size_t high) {
    size_t low = 0;
    for (; low < high && chance[low] < NEGLIGIBLE; chance[low++] = 0)
        chance[low + 1] += chance[low];
    for (; low < high && chance[high] < NEGLIGIBLE; chance[high--] = 0)
        chance[high - 1] += chance[high];
    return (Span){low, high};
}

static Status forward_pass(Values *values, const RemainingBudget *budget, Error *error) {
    const size_t played = ospo_rounds_over(budget);
    const RuleContext *context = values->catalog->demand.context;
    const size_t states = values->catalog->states, resources = context->problem->resources;
    double *chance = values->chance;
    memset(chance + played * states, 0, states * sizeof *chance);
    for (size_t k = 0; k < resources; k++) {
        chance[offset_of(values, played, k) + values->top[k]] = 1;
        *span_of(values, played, k) = (Span){values->top[k], values->top[k]};
    }
    for (size_t t = played; t < ospo_period_end(budget); t++) {
        TRY(ospo_check_stop(context->base, error));
        memcpy(chance + (t + 1) * states, chance + t * states, states * sizeof *chance);
        take_round(values, t, move_chances);
        for (size_t k = 0; k < resources; k++)
            *span_of(values, t + 1, k) =
                trim(chance + offset_of(values, t + 1, k), span_of(values, t, k)->high);
    }
    return STATUS_OK;
}

/* No decision goes by the values before a period's first round, so they stay 0 for the period that
 * ends there. */
static Status backward_pass(Values *values, const RemainingBudget *budget, Error *error) {
    const size_t played = budget->rounds > 0 ? ospo_rounds_over(budget) : budget->first + 1;
    const RuleContext *context = values->catalog->demand.context;
    const size_t states = values->catalog->states;
    double *value = values->value;
    for (size_t t = ospo_period_end(budget); t-- > played;) {
        TRY(ospo_check_stop(context->base, error));
        memcpy(value + t * states, value + (t + 1) * states, states * sizeof *value);
        take_round(values, t, add_gains);
    }
    return STATUS_OK;
}

static void set_tops(Values *values, const RemainingBudget *budget) {
    const Catalog *catalog = values->catalog;
    for (size_t k = 0; k < catalog->demand.context->problem->resources; k++) {
        const ptrdiff_t left = ospo_stock_left(&catalog->stocks[k], budget, budget->used[k]);
        values->top[k] = left > 0 ? (size_t)left : 0;
    }
}

Status ospo_values_start(Values *values, const RemainingBudget *budget, Error *error) {
    set_tops(values, budget);
    values->equal_shares = true;
    return backward_pass(values, budget, error);
}

Status ospo_values_sweep(Values *values, const RemainingBudget *budget, Error *error) {
    set_tops(values, budget);
    values->equal_shares = false;
    TRY(forward_pass(values, budget, error));
    return backward_pass(values, budget, error);
}

Status ospo_values_create(const Catalog *catalog, Values **values, Error *error) {
    const RuleContext *context = catalog->demand.context;
    Arena *arena = context->base->arena;
    const size_t resources = context->problem->resources, items = context->problem->items;
    const size_t rows = context->horizon + 1, cells = rows * catalog->states;
    const size_t spans = rows * resources;
    size_t uses = 0;
    for (size_t type = 0; type < catalog->demand.forecast->types; type++) {
        const size_t count = catalog->first_use[type + 1] - catalog->first_use[type];
        uses = count > uses ? count : uses;
    }
    const Values made = {.catalog = catalog,
                         .value = NEW_STATE(arena, "rule.worth", double, cells),
                         .chance = NEW(arena, double, cells),
                         .spans = NEW(arena, Span, spans),
                         .own = NEW(arena, Charge, uses),
                         .bids = NEW(arena, Bid, uses),
                         .total = NEW(arena, Charge, items),
                         .surplus = NEW(arena, double, items),
                         .top = NEW(arena, size_t, resources)};
    *values = NEW(arena, Values, 1);
    TRY(ospo_arena_check(arena, error));
    **values = made;
    return STATUS_OK;
}
