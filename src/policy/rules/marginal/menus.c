#include "policy/rules/marginal/menus.h"

enum { MOVES_MOST = 1 << 21 };

/* The oracle is asked at PROBES prices for each round. Rounds take turns with the sets of these. */
enum { PROBES = 8, PROBE_SETS = 16 };

/* A probe moves a multiplier by up to so many of its spreads, plus so many of its units. */
#define PROBE_SPREADS 3
#define PROBE_UNITS 0.05

struct MenuScratch {
    size_t menu_room, choice_room, move_room; /* past these there is room for one more round */
    Move *unsorted;                           /* by choice */
    uint32_t *place; /* [multipliers]: where its latest move is, among those */

    /* For the oracle; NULL where a round takes one item. */
    double *probes;    /* [PROBE_SETS][PROBES][resources] */
    double *values;    /* [multipliers] */
    double *units;     /* [multipliers] */
    uint32_t *words;   /* [multipliers + 1] */
    double *cost;      /* [items] */
    double *decisions; /* [PROBES][items] */
    uint8_t *present;  /* [items] */
};

bool ospo_menus_need_oracle(const RuleContext *context) {
    const Region *region = context->problem->region;
    return region->most != 1 || region->weights || region->has_extra;
}

static void create_probes(const Multipliers *multipliers, Arena *arena, MenuScratch *scratch) {
    const Problem *problem = multipliers->context->problem;
    scratch->probes = NEW(arena, double, problem->resources *PROBE_SETS *PROBES);
    scratch->values = NEW(arena, double, multipliers->count);
    scratch->units = NEW(arena, double, multipliers->count);
    scratch->words = NEW(arena, uint32_t, multipliers->count + 1);
    scratch->cost = NEW(arena, double, problem->items);
    scratch->decisions = NEW(arena, double, problem->items *PROBES);
    scratch->present = NEW(arena, uint8_t, problem->items);
}

static size_t most_moves_of_item(const Multipliers *multipliers) {
    const Problem *problem = multipliers->context->problem;
    size_t most = 0;
    for (size_t k = 0; k < problem->resources; k++) {
        const size_t entries = multipliers->first_entry[k + 1] - multipliers->first_entry[k];
        most = entries > most ? entries : most;
    }
    most *= problem->most_uses;
    return most < multipliers->count ? most : multipliers->count;
}

Status ospo_menus_create(const Multipliers *multipliers, size_t rounds, Menus *menus,
                         Error *error) {
    const RuleContext *context = multipliers->context;
    Arena *arena = context->base->arena;
    const bool probing = ospo_menus_need_oracle(context);
    const size_t choices = probing ? PROBES : context->problem->items + 1; /* of one round */
    const size_t moves = choices * (probing ? multipliers->count : most_moves_of_item(multipliers));
    MenuScratch *scratch = NEW(arena, MenuScratch, 1);
    TRY(ospo_arena_check(arena, error));
    *scratch =
        (MenuScratch){.menu_room = rounds,
                      .choice_room = (size_t)fmin((double)rounds * (double)choices + 1, MOVES_MOST),
                      .move_room = (size_t)fmin((double)rounds * (double)moves + 1, MOVES_MOST),
                      .place = NEW(arena, uint32_t, multipliers->count)};
    scratch->unsorted = NEW(arena, Move, scratch->move_room + moves);
    if (probing)
        create_probes(multipliers, arena, scratch);
    *menus = (Menus){.multipliers = multipliers,
                     .all = NEW(arena, Menu, rounds),
                     .rewards = NEW(arena, double, scratch->choice_room + choices),
                     .costs = NEW(arena, double, scratch->choice_room + choices),
                     .menu_of = NEW(arena, uint32_t, scratch->choice_room + choices),
                     .moves = NEW(arena, Move, scratch->move_room + moves),
                     .first_move = NEW(arena, size_t, multipliers->count + 1),
                     .scratch = scratch};
    return ospo_arena_check(arena, error);
}

/* Probe 0 is the present price, and probe 1 a much higher one. The others come in opposite pairs:
 * the first pair scales the whole price, and the rest move each multiplier by about its spread. */
static double probe_value(const Menus *menus, const double *spreads, size_t set, size_t probe,
                          size_t i) {
    const Multipliers *multipliers = menus->multipliers;
    const double value = multipliers->values[i], unit = menus->scratch->units[i];
    const double side = probe % 2 ? 1 : -1, depth = ((double)set + 0.5) / PROBE_SETS;
    const double draw = ospo_uniform(menus->scratch->words[i]);
    if (probe == 0)
        return value;
    if (probe == 1)
        return value + 2 * draw * (fabs(value) + 2 * unit);
    if (probe < 4)
        return value * (1 + side * depth);
    return value + side * (2 * draw - 1) * (PROBE_SPREADS * spreads[i] + PROBE_UNITS * unit);
}

static void choose_probes(Menus *menus, const double *spreads) {
    const Multipliers *multipliers = menus->multipliers;
    MenuScratch *scratch = menus->scratch;
    const size_t resources = multipliers->context->problem->resources;
    for (size_t i = 0; i < multipliers->count; i++)
        scratch->units[i] = ospo_multiplier_unit(multipliers, i);
    for (size_t at = 0; at < (size_t)PROBE_SETS * PROBES; at++) {
        if (at % 2 == 0)
            ospo_random_words(0, STREAM_PERTURBATION, at, scratch->words, multipliers->count);
        for (size_t i = 0; i < multipliers->count; i++)
            scratch->values[i] =
                ospo_clamp(probe_value(menus, spreads, at / PROBES, at % PROBES, i),
                           multipliers->all[i].low, multipliers->all[i].high);
        ospo_multipliers_price(multipliers, scratch->values, scratch->probes + at * resources);
    }
}

void ospo_menus_start(Menus *menus, const double *spreads, double growth) {
    menus->growth = growth;
    menus->count = menus->choice_count = menus->move_count = 0;
    if (menus->scratch->probes)
        choose_probes(menus, spreads);
}

bool ospo_menus_have_room(const Menus *menus, double share) {
    const MenuScratch *scratch = menus->scratch;
    const double most = share * MOVES_MOST;
    return menus->count < scratch->menu_room && (double)menus->choice_count < most &&
           (double)menus->move_count < most;
}

static void add_choice(Menus *menus, double reward) {
    menus->rewards[menus->choice_count] = reward;
    menus->menu_of[menus->choice_count++] = (uint32_t)menus->count;
}

/* Adds so much of a cell's resource to the latest choice. */
static inline void add_use(Menus *menus, const Cell *cell, double times) {
    const Multipliers *multipliers = menus->multipliers;
    const uint32_t choice = (uint32_t)menus->choice_count - 1;
    const size_t *first = multipliers->first_entry + cell->index;
    for (size_t at = first[0]; at < first[1]; at++) {
        const RayEntry entry = multipliers->entries[at];
        uint32_t *place = &menus->scratch->place[entry.multiplier];
        Move *move = &menus->scratch->unsorted[*place];
        if (*place >= menus->move_count || move->choice != choice ||
            move->multiplier != entry.multiplier) {
            *place = (uint32_t)menus->move_count++;
            move = &menus->scratch->unsorted[*place];
            *move = (Move){.choice = choice, .multiplier = (uint32_t)entry.multiplier};
        }
        move->expected += (float)(times * entry.factor * cell->expected);
        move->real += (float)(times * entry.factor * cell->real);
    }
}

static void add_each_item(Menus *menus, Cells round) {
    const Multipliers *multipliers = menus->multipliers;
    if (!multipliers->forced || round.count == 0)
        add_choice(menus, 0);
    const Cell *end = round.cells + round.count;
    for (const Cell *item = round.cells, *next; item < end; item = next) {
        /* An item that no price can make better than nothing stays off the menu. */
        bool can_pay = multipliers->forced || multipliers->can_subsidise || item->expected > 0;
        for (next = item + 1; next < end && !ospo_is_item(next); next++)
            can_pay |= next->expected < 0;
        if (!can_pay)
            continue;
        add_choice(menus, menus->growth * item->expected);
        for (const Cell *use = item + 1; use < next; use++)
            add_use(menus, use, 1);
    }
}

static void add_decision(Menus *menus, Cells round, const double *decision, double extra) {
    add_choice(menus, extra);
    double taken = 0;
    for (const Cell *cell = round.cells; cell < round.cells + round.count; cell++)
        if (ospo_is_item(cell)) {
            taken = decision[cell->index - ITEM_CELL];
            menus->rewards[menus->choice_count - 1] += taken * menus->growth * cell->expected;
        } else if (taken != 0) {
            add_use(menus, cell, taken);
        }
}

static void price_items(Cells round, double growth, const double *price, double *cost) {
    for (const Cell *cell = round.cells, *end = cell + round.count; cell < end;) {
        const size_t item = cell->index - ITEM_CELL;
        double net = growth * cell->expected;
        for (cell++; cell < end && !ospo_is_item(cell); cell++)
            net -= price[cell->index] * cell->expected;
        cost[item] = net;
    }
}

static bool is_repeat(const double *decisions, size_t earlier, size_t items) {
    for (size_t at = 0; at < earlier; at++)
        if (memcmp(decisions + at * items, decisions + earlier * items, items * sizeof(double)) ==
            0)
            return true;
    return false;
}

static Status add_answers(Menus *menus, Cells round, Error *error) {
    const RuleContext *context = menus->multipliers->context;
    const Problem *problem = context->problem;
    const MenuScratch *scratch = menus->scratch;
    memset(scratch->present, 0, problem->items);
    memset(scratch->cost, 0, problem->items * sizeof *scratch->cost);
    for (size_t i = 0; i < round.count; i++)
        if (ospo_is_item(&round.cells[i]))
            scratch->present[round.cells[i].index - ITEM_CELL] = 1;
    const double *price = scratch->probes + menus->count % PROBE_SETS * PROBES * problem->resources;
    for (size_t probe = 0, found = 0; probe < PROBES; probe++, price += problem->resources) {
        double *decision = scratch->decisions + found * problem->items, extra = 0;
        price_items(round, menus->growth, price, scratch->cost);
        TRY(ospo_region_solve(problem->region, scratch->cost,
                              context->spec->per_item ? scratch->present : NULL, decision, &extra,
                              error));
        if (is_repeat(scratch->decisions, found, problem->items))
            continue;
        add_decision(menus, round, decision, extra);
        found++;
    }
    return STATUS_OK;
}

Status ospo_menus_add(Menus *menus, Cells round, Error *error) {
    TRY(ospo_check_stop(menus->multipliers->context->base, error));
    const uint32_t first = (uint32_t)menus->choice_count;
    if (menus->scratch->probes)
        TRY(add_answers(menus, round, error));
    else
        add_each_item(menus, round);
    menus->all[menus->count++] = (Menu){.first = first, .end = (uint32_t)menus->choice_count};
    return STATUS_OK;
}

static void find_best(const Menus *menus, Menu *menu) {
    uint32_t best = menu->first;
    for (uint32_t choice = best + 1; choice < menu->end; choice++)
        best = menus->costs[choice] > menus->costs[best] ? choice : best;
    menu->best = best;
}

void ospo_menus_finish(Menus *menus) {
    const Multipliers *multipliers = menus->multipliers;
    const Move *unsorted = menus->scratch->unsorted;
    size_t *first = menus->first_move;
    memcpy(menus->costs, menus->rewards, menus->choice_count * sizeof *menus->costs);
    memset(first, 0, (multipliers->count + 1) * sizeof *first);
    for (const Move *move = unsorted; move < unsorted + menus->move_count; move++) {
        menus->costs[move->choice] -= multipliers->values[move->multiplier] * move->expected;
        first[move->multiplier]++;
    }
    for (size_t i = 0; i < multipliers->count; i++)
        first[i + 1] += first[i];
    for (size_t at = menus->move_count; at-- > 0;)
        menus->moves[--first[unsorted[at].multiplier]] = unsorted[at];
    for (size_t at = 0; at < menus->count; at++)
        find_best(menus, &menus->all[at]);
}

void ospo_menus_measure(Menus *menus) {
    menus->stake = 0;
    for (const Menu *menu = menus->all; menu < menus->all + menus->count; menu++) {
        double low = INFINITY, high = -INFINITY;
        for (uint32_t choice = menu->first; choice < menu->end; choice++) {
            low = menus->rewards[choice] < low ? menus->rewards[choice] : low;
            high = menus->rewards[choice] > high ? menus->rewards[choice] : high;
        }
        menus->stake += menu->weight * (high - low);
    }
}

void ospo_menus_charge(Menus *menus, size_t i, double rise) {
    const Move *move = menus->moves + menus->first_move[i];
    const Move *end = menus->moves + menus->first_move[i + 1];
    while (rise != 0 && move < end) {
        Menu *menu = &menus->all[menus->menu_of[move->choice]];
        const double before = menus->costs[menu->best];
        uint32_t best = menu->best;
        for (; move < end && move->choice < menu->end; move++) {
            menus->costs[move->choice] -= rise * move->expected;
            best = menus->costs[move->choice] > menus->costs[best] ? move->choice : best;
        }
        if (menus->costs[menu->best] < before || menus->costs[menu->best] > before)
            find_best(menus, menu);
        else
            menu->best = best;
    }
}
