#include "policy/rules/marginal/multipliers.h"

/* Of the amounts, where all items use nearly the same. */
#define LEAST_SWING 0.05

static void list_multipliers(Multipliers *multipliers, const double *const *axes) {
    const Problem *problem = multipliers->context->problem;
    const ResourceSet *set = problem->set;
    const Utility *utility = problem->utility;
    Multiplier *next = multipliers->all;
    for (size_t i = 0; set->offsets && i < set->ray_count; i++)
        *next++ = (Multiplier){OF_FACE, i, ospo_face(set, i), 0, INFINITY};
    for (size_t k = 0; !set->offsets && set->ray_count > 0 && k < problem->resources; k++)
        *next++ = (Multiplier){OF_CURVED_SET, k, {axes[2 * k], k, k + 1}, -INFINITY, INFINITY};
    multipliers->first_of_utility = (size_t)(next - multipliers->all);
    for (size_t k = 0; k < problem->resources; k++)
        if (utility->low[k] != 0 || utility->high[k] != 0)
            *next++ = (Multiplier){
                OF_UTILITY, k, {axes[2 * k], k, k + 1}, utility->low[k], utility->high[k]};
    multipliers->count = (size_t)(next - multipliers->all);
}

/* A counting sort of the rays' entries by resource. */
static Status index_rays(Multipliers *multipliers, Arena *arena, Error *error) {
    const size_t resources = multipliers->context->problem->resources;
    size_t *first = multipliers->first_entry;
    for (const Multiplier *m = multipliers->all; m < multipliers->all + multipliers->count; m++)
        for (size_t k = m->ray.first; k < m->ray.end; k++)
            first[k] += m->ray.ray[k] != 0;
    for (size_t k = 0; k < resources; k++)
        first[k + 1] += first[k];
    multipliers->entries = NEW(arena, RayEntry, first[resources]);
    TRY(ospo_arena_check(arena, error));
    for (size_t i = multipliers->count; i-- > 0;) {
        const Face ray = multipliers->all[i].ray;
        for (size_t k = ray.first; k < ray.end; k++)
            if (ray.ray[k] != 0)
                multipliers->entries[--first[k]] = (RayEntry){i, ray.ray[k]};
    }
    return STATUS_OK;
}

Status ospo_multipliers_create(const RuleContext *context, Multipliers *multipliers, Error *error) {
    Arena *arena = context->base->arena;
    const Problem *problem = context->problem;
    const size_t resources = problem->resources;
    const double *const *axes = ospo_axis_rays(arena, resources);
    const double *nothing = NEW(arena, double, problem->items);
    *multipliers = (Multipliers){.context = context,
                                 .all = NEW(arena, Multiplier, problem->set->ray_count + resources),
                                 .means = NEW(arena, double, resources),
                                 .first_entry = NEW(arena, size_t, resources + 1),
                                 .sizes = NEW_STATE(arena, "rule.use_sizes", UseSizes, resources)};
    TRY(ospo_arena_check(arena, error));
    list_multipliers(multipliers, axes);
    multipliers->values = NEW_STATE(arena, "rule.multipliers", double, multipliers->count);
    TRY(index_rays(multipliers, arena, error));
    for (size_t i = 0; i < multipliers->count; i++)
        multipliers->values[i] = ospo_clamp(0, multipliers->all[i].low, multipliers->all[i].high);
    for (size_t at = 0; at < multipliers->first_entry[resources]; at++) {
        const RayEntry entry = multipliers->entries[at];
        const Multiplier *multiplier = &multipliers->all[entry.multiplier];
        multipliers->can_subsidise |= entry.factor > 0 ? multiplier->low < 0 : multiplier->high > 0;
    }
    Region *region = problem->region;
    Error refusal;
    multipliers->forced =
        context->picks == 0 &&
        region->ops->check(region, nothing, NULL, &(double){0}, &refusal) != STATUS_OK;
    return STATUS_OK;
}

void ospo_multipliers_price(const Multipliers *multipliers, const double *values, double *price) {
    memset(price, 0, multipliers->context->problem->resources * sizeof *price);
    for (size_t i = 0; i < multipliers->count; i++)
        if (values[i] != 0)
            ospo_face_add(multipliers->all[i].ray, values[i], price);
}

/* Sets the means of the round's resources, and returns its mean reward; or leaves all at 0 where
 * there is only one item. */
static double find_means(Multipliers *multipliers, Cells round) {
    double items = 0, reward = 0;
    for (size_t i = 0; i < round.count; i++)
        items += ospo_is_item(&round.cells[i]);
    for (const Cell *cell = round.cells; items > 1 && cell < round.cells + round.count; cell++)
        *(ospo_is_item(cell) ? &reward : &multipliers->means[cell->index]) += cell->real / items;
    return reward;
}

/* Where something must be chosen, only the differences between items matter. */
double ospo_multipliers_measure(Multipliers *multipliers, Cells round, double times) {
    const double base = multipliers->forced ? find_means(multipliers, round) : 0;
    double reward = 0, gains = 0;
    for (const Cell *cell = round.cells; cell < round.cells + round.count; cell++) {
        const double amount = cell->real;
        if (ospo_is_item(cell)) {
            reward = fabs(amount - base);
            gains += amount > base ? reward : 0;
        } else if (amount != 0) {
            UseSizes *sizes = &multipliers->sizes[cell->index];
            sizes->least = sizes->items > 0 && sizes->least < amount ? sizes->least : amount;
            sizes->items += times;
            sizes->rewards += times * reward;
            sizes->swings += times * fabs(amount - multipliers->means[cell->index]);
            sizes->amounts += times * fabs(amount);
            sizes->squares += times * amount * amount;
            sizes->sum += times * amount;
        }
    }
    for (size_t i = 0; multipliers->forced && i < round.count; i++)
        if (!ospo_is_item(&round.cells[i]))
            multipliers->means[round.cells[i].index] = 0;
    return gains;
}

double ospo_multipliers_priced(const Multipliers *multipliers) {
    double count = 0;
    for (size_t i = 0; i < multipliers->count; i++)
        count += multipliers->values[i] != 0;
    return fmax(count, 1);
}

double ospo_multipliers_shares(const Multipliers *multipliers) {
    const double *corners = multipliers->context->problem->utility->corners;
    double shares = 0;
    for (size_t i = multipliers->first_of_utility; i < multipliers->count; i++)
        shares += multipliers->values[i] / corners[multipliers->all[i].index];
    return shares;
}

double ospo_multiplier_unit(const Multipliers *multipliers, size_t i) {
    const Multiplier *multiplier = &multipliers->all[i];
    const Face ray = multiplier->ray;
    double rewards = 0, along = 0;
    for (size_t k = ray.first; k < ray.end; k++) {
        if (ray.ray[k] != 0)
            rewards = fmax(rewards, multipliers->sizes[k].rewards);
        along += fabs(ray.ray[k]) *
                 fmax(multipliers->sizes[k].swings, LEAST_SWING * multipliers->sizes[k].amounts);
    }
    const double unit = along > 0 ? rewards / along : 0, range = multiplier->high - multiplier->low;
    if (multiplier->kind == OF_UTILITY)
        return unit > 0 ? fmin(unit, range / 2) : range / 2;
    return unit;
}

double ospo_multiplier_lump(const Multipliers *multipliers, size_t i) {
    const Face ray = multipliers->all[i].ray;
    double lump = 0;
    for (size_t k = ray.first; k < ray.end; k++) {
        const UseSizes *sizes = &multipliers->sizes[k];
        if (sizes->items > 0)
            lump += ray.ray[k] * sizes->sum / sizes->items;
    }
    return lump;
}
