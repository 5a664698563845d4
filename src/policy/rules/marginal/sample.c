#include "policy/rules/marginal/sample.h"

#define NO_MENU UINT32_MAX

static Cells forecast_cells(Sample *sample, size_t type) {
    const RuleContext *context = sample->context;
    const double *outcome = ospo_demand_outcome(&sample->demand, type);
    const uint8_t *present = ospo_demand_present(&sample->demand, type);
    if (!context->learner || !ospo_learner_is_fitted(context->learner))
        return ospo_cells_of_outcomes(&sample->writer, outcome, outcome, present);
    ospo_demand_predict(&sample->demand, type, sample->outcome);
    return ospo_cells_of_outcomes(&sample->writer, sample->outcome, outcome, present);
}

/* Steps of the golden ratio spread any number of types evenly over a log. */
static void order_types(uint32_t *order, size_t types) {
    size_t step = (size_t)(0.381966 * (double)types) + 1;
    while (ospo_common_divisor((double)step, (double)types) > 1)
        step++;
    for (size_t at = 0; at < types; at++)
        order[at] = (uint32_t)(at * step % types);
}

static Status take_forecast(Sample *sample, Multipliers *multipliers, Error *error) {
    const RuleContext *context = sample->context;
    const Forecast *forecast = context->spec->forecast;
    const size_t types = forecast->types, memory = (size_t)context->settings.memory.number;
    sample->most_types = forecast->rates || types < memory ? types : memory;
    sample->order = NEW(context->base->arena, uint32_t, types);
    sample->outcome = NEW(context->base->arena, double, ospo_outcome_size(context->problem));
    TRY(ospo_arena_check(context->base->arena, error));
    TRY(ospo_demand_create(context, &sample->demand, error));
    order_types(sample->order, types);
    for (size_t at = 0; at < sample->most_types; at++) {
        const size_t type = sample->order[at];
        ospo_multipliers_measure(multipliers, forecast_cells(sample, type),
                                 ospo_demand_after(&sample->demand, 0, type));
    }
    return STATUS_OK;
}

static Status create_past(Sample *sample, Error *error) {
    const RuleContext *context = sample->context;
    Arena *arena = context->base->arena;
    const History *history = context->learner ? ospo_learner_history(context->learner) : NULL;
    const size_t rounds = history ? history->capacity : context->horizon + context->spec->history;
    sample->memory = (size_t)fmin(context->settings.memory.number, (double)rounds);
    sample->menu_of_age = NEW(arena, uint32_t, sample->memory);
    if (history) {
        const size_t lanes = ospo_replay_lanes(history);
        sample->predicted = NEW(arena, float, ospo_outcome_size(context->problem) * lanes);
        sample->rows = NEW(arena, uint32_t, lanes);
    } else {
        TRY(ospo_archive_create(arena, context->problem, sample->memory, rounds, &sample->archive,
                                error));
        sample->menu_of_kind = NEW(arena, uint32_t, ospo_archive_most_kinds(sample->archive));
    }
    return ospo_arena_check(arena, error);
}

Status ospo_sample_create(Multipliers *multipliers, Sample *sample, Error *error) {
    const RuleContext *context = multipliers->context;
    *sample = (Sample){.context = context};
    TRY(ospo_cell_writer_create(context->base->arena, context->problem, &sample->writer, error));
    TRY(create_past(sample, error));
    if (context->spec->forecast)
        TRY(take_forecast(sample, multipliers, error));
    return ospo_menus_create(multipliers, sample->memory + sample->most_types, &sample->menus,
                             error);
}

Cells ospo_sample_observe(Sample *sample, const Feedback *feedback) {
    const Offer *offer = feedback->offer;
    const double *expected = sample->archive ? offer->outcome : feedback->outcome;
    const Cells round =
        ospo_cells_of_outcomes(&sample->writer, expected, feedback->outcome, offer->present);
    if (sample->archive)
        ospo_archive_add(sample->archive, round);
    return round;
}

static Status draw_archive(Sample *sample, size_t window, Error *error) {
    const Archive *archive = sample->archive;
    Menus *menus = &sample->menus;
    const size_t rounds = ospo_archive_held(archive), count = rounds < window ? rounds : window;
    for (size_t age = 0; age < count; age++)
        sample->menu_of_kind[ospo_archive_kind(archive, age)] = NO_MENU;
    while (sample->held < count && ospo_menus_have_room(menus, 1)) {
        const size_t kind = ospo_archive_kind(archive, sample->held);
        if (sample->menu_of_kind[kind] == NO_MENU) {
            sample->menu_of_kind[kind] = (uint32_t)menus->count;
            TRY(ospo_menus_add(menus, ospo_archive_cells(archive, kind), error));
        }
        sample->menu_of_age[sample->held++] = sample->menu_of_kind[kind];
    }
    return STATUS_OK;
}

static Status draw_history(Sample *sample, size_t window, Error *error) {
    Learner *learner = sample->context->learner;
    const History *history = ospo_learner_history(learner);
    const size_t lanes = ospo_replay_lanes(history);
    const size_t rounds = ospo_learner_is_fitted(learner) ? ospo_history_held(history) : 0;
    const size_t count = rounds < window ? rounds : window;
    for (size_t age = 0; age < count && ospo_menus_have_room(&sample->menus, 1); age++) {
        const size_t lane = age % lanes;
        if (lane == 0) {
            for (size_t at = 0; at < lanes; at++)
                sample->rows[at] = ospo_history_row(history, age + at < count ? age + at : age);
            ospo_learner_predict_rows(learner, sample->rows, lanes, sample->predicted);
        }
        const Cells round = ospo_cells_of_row(&sample->writer, history, sample->rows[lane],
                                              sample->predicted + lane, lanes);
        sample->menu_of_age[sample->held++] = (uint32_t)sample->menus.count;
        TRY(ospo_menus_add(&sample->menus, round, error));
    }
    return STATUS_OK;
}

Status ospo_sample_draw(Sample *sample, const double *spreads, double window, double growth,
                        Error *error) {
    const size_t most = (size_t)fmax(fmin(window, (double)sample->memory), 1);
    Menus *menus = &sample->menus;
    ospo_menus_start(menus, spreads, growth);
    sample->types = sample->held = 0;
    while (sample->types < sample->most_types && ospo_menus_have_room(menus, 0.5))
        TRY(ospo_menus_add(menus, forecast_cells(sample, sample->order[sample->types++]), error));
    TRY(sample->archive ? draw_archive(sample, most, error) : draw_history(sample, most, error));
    ospo_menus_finish(menus);
    return STATUS_OK;
}
