/* Prices each resource at the expected marginal value of what is left of it: the expected marginal
 * seat revenue of airline practice, on bids that allow for the other resources' prices.
 *
 *     plan       at an update: turn the latest rounds and the forecast into menus, weigh them, and
 *                fit a demand curve for each multiplier
 *     follow     after every round: value the curves against what is left now
 *
 * Plans are rationed, so that the work is linear in the horizon. Where dynamic programs on a
 * forecast's rates do better, they decide for as long as that forecast is believed. */
#include "policy/rules/dp.h"
#include "policy/rules/marginal/credibility.h"
#include "policy/rules/marginal/trend.h"
#include "policy/rules/marginal/valuer.h"

/* For each round played, plans may go through this many menus; or this many, if those take the
 * oracle. */
#define MENUS_A_ROUND 40
#define ORACLE_MENUS_A_ROUND 5

/* A plan is also due once the rounds since the last are this share of those left in the horizon. */
#define ENDGAME_SHARE 0.33

/* The plans before round 1, which start from no prices. */
#define FIRST_PLANS 16

/* A plan looks back this many times as far as the last one's weight reached, and at least over this
 * share of the rounds so far. */
#define WINDOW_GROWTH 3
#define LEAST_WINDOW 0.125

/* The drift seen in round s counts (s / t) to this power in round t. */
#define FADING 1

typedef struct {
    Credit credit;
    double round_count; /* when it was made */
    double rest;        /* the rounds that pay for it */
} Plan;

/* The last plan that was made at the start of a period. */
typedef struct {
    Plan *plan;
    double *values;        /* [multipliers] */
    Appraisal *appraisals; /* [multipliers] */
} Opening;

typedef struct {
    Rule rule;
    const RuleContext *context;
    Multipliers multipliers;
    Sample sample;
    Credibility credibility;
    Valuer valuer;
    Trend *trend;
    Plan *plan;
    Opening opening; /* only where there are periods */
    Rule *dp;        /* or NULL */
} Marginal;

static double menus_a_round(const RuleContext *context) {
    return ospo_menus_need_oracle(context) ? ORACLE_MENUS_A_ROUND : MENUS_A_ROUND;
}

/* Of the rounds to come over the sample's, whose mean age is half its effective size. A forecast
 * speaks for itself, and imputed rewards grow as the model learns. */
static double expected_growth(const Marginal *m) {
    const RoundSpec *spec = m->context->spec;
    if (spec->forecast || (spec->feedback != FEEDBACK_FULL && !spec->reward_known))
        return 1;
    const double growth = ospo_trend_growth(m->trend, m->plan->credit.recent / 2,
                                            ospo_rounds_left(&m->context->budget));
    return pow(growth, 1 / ospo_multipliers_priced(&m->multipliers));
}

static Status make_plan(Marginal *m, Error *error) {
    const double rounds = (double)m->context->round_count, since = rounds - m->plan->round_count;
    const double window = fmax(WINDOW_GROWTH * m->plan->credit.recent + since,
                               LEAST_WINDOW * fmin(rounds, (double)m->sample.memory));
    TRY(ospo_sample_draw(&m->sample, m->valuer.spreads, window, expected_growth(m), error));
    /* Demand that has drifted may do so again, though the window has moved on. */
    const double drift =
        m->plan->credit.drift * pow(m->plan->round_count / fmax(rounds, 1), FADING);
    const Credit credit = ospo_credibility_weigh(&m->credibility, drift);
    if (!(credit.rounds > 0))
        return STATUS_OK;
    *m->plan = (Plan){credit, rounds, (double)m->sample.menus.count / menus_a_round(m->context)};
    return ospo_valuer_sweep(&m->valuer, &m->sample.menus, credit.rounds, error);
}

static bool is_plan_due(const Marginal *m) {
    const RuleContext *context = m->context;
    const double since = (double)context->round_count - m->plan->round_count;
    if (since == 0 || context->budget.closed)
        return false;
    return since >= m->plan->rest ||
           since >= ENDGAME_SHARE * (double)(context->horizon - context->rounds);
}

static bool dp_decides(const Marginal *m) {
    return m->dp && m->plan->credit.forecast >= 0.5;
}

static Status observe(Rule *rule, const Feedback *feedback, Error *error) {
    Marginal *m = (Marginal *)rule;
    const RuleContext *context = m->context;
    const Cells round = ospo_sample_observe(&m->sample, feedback);
    ospo_trend_add(m->trend, ospo_multipliers_measure(&m->multipliers, round, 1));
    const bool in_period = context->budget.rounds > 0 && ospo_rounds_left(&context->budget) > 0;
    if (!in_period)
        return STATUS_OK;
    ospo_valuer_follow(&m->valuer);
    return dp_decides(m) ? m->dp->observe(m->dp, feedback, error) : STATUS_OK;
}

static Status update(Rule *rule, Error *error) {
    Marginal *m = (Marginal *)rule;
    if (is_plan_due(m))
        TRY(make_plan(m, error));
    return dp_decides(m) ? m->dp->update(m->dp, error) : STATUS_OK;
}

static void copy_plan(size_t multipliers, Opening from, Opening to) {
    *to.plan = *from.plan;
    memcpy(to.values, from.values, multipliers * sizeof *to.values);
    memcpy(to.appraisals, from.appraisals, multipliers * sizeof *to.appraisals);
}

static Opening present_plan(const Marginal *m) {
    return (Opening){m->plan, m->multipliers.values, m->valuer.appraisals};
}

static Status start(Rule *rule, Error *error) {
    Marginal *m = (Marginal *)rule;
    for (int at = 0; at < FIRST_PLANS; at++)
        TRY(make_plan(m, error));
    if (m->opening.plan)
        copy_plan(m->multipliers.count, present_plan(m), m->opening);
    return m->dp ? m->dp->start(m->dp, error) : STATUS_OK;
}

/* The last prices of a period depend on what was left of it, so the next starts from its first. */
static Status renew(Rule *rule, Error *error) {
    Marginal *m = (Marginal *)rule;
    copy_plan(m->multipliers.count, m->opening, present_plan(m));
    if (is_plan_due(m))
        TRY(make_plan(m, error));
    else
        ospo_valuer_follow(&m->valuer);
    copy_plan(m->multipliers.count, present_plan(m), m->opening);
    return m->dp && m->dp->renew ? m->dp->renew(m->dp, error) : STATUS_OK;
}

/* The price moves between updates, so the costs that a learner keeps would be stale. */
static Status set_cost(Rule *rule, const Offer *offer, const double *outcome, double *cost,
                       Error *error) {
    const Marginal *m = (Marginal *)rule;
    if (dp_decides(m))
        return m->dp->cost(m->dp, offer, outcome, cost, error);
    ospo_problem_cost(m->context->problem, outcome, m->context->price, cost);
    return STATUS_OK;
}

static void restore(Rule *rule) {
    Marginal *m = (Marginal *)rule;
    if (m->sample.archive)
        ospo_archive_restore(m->sample.archive);
}

/* The programs treat the resources one by one, and lose by it where a request can choose among
 * several. */
static bool dp_is_better(const RuleContext *context) {
    return (context->problem->catalog == 1 || context->problem->resources == 1) &&
           ospo_dp_suits(context);
}

static double estimate(const RuleContext *context) {
    static const double PER_CELL = 20, ORACLE_CALLS = 8;
    const Problem *problem = context->problem;
    const double solves = ospo_menus_need_oracle(context) ? ORACLE_CALLS : 0;
    const double menu = PER_CELL * (double)ospo_most_cells(problem) +
                        solves * ospo_region_estimate(problem->region);
    const double rounds = pow((double)context->horizon, 1 - 1 / context->beta);
    return rounds * menus_a_round(context) * menu +
           (dp_is_better(context) ? ospo_dp_rule.estimate(context) : 0);
}

static Status create_parts(Marginal *m, Error *error) {
    const RuleContext *context = m->context;
    Arena *arena = context->base->arena;
    const size_t count = m->multipliers.count;
    m->plan = NEW_STATE(arena, "rule.plan", Plan, 1);
    m->trend = NEW_STATE(arena, "rule.trend", Trend, 1);
    if (context->problem->period > 0)
        m->opening = (Opening){NEW_STATE(arena, "rule.opening_plan", Plan, 1),
                               NEW_STATE(arena, "rule.opening_multipliers", double, count),
                               NEW_STATE(arena, "rule.opening_appraisals", Appraisal, count)};
    TRY(ospo_valuer_create(&m->multipliers, &m->valuer, error));
    TRY(ospo_sample_create(&m->multipliers, &m->sample, error));
    TRY(ospo_credibility_create(&m->sample, &m->credibility, error));
    return dp_is_better(context) ? ospo_dp_rule.create(context, &m->dp, error) : STATUS_OK;
}

static Status create(const RuleContext *context, Rule **rule, Error *error) {
    Marginal *m = NEW(context->base->arena, Marginal, 1);
    TRY(ospo_arena_check(context->base->arena, error));
    *m = (Marginal){.context = context};
    *rule = &m->rule;
    TRY(ospo_multipliers_create(context, &m->multipliers, error));
    if (m->multipliers.count == 0)
        return STATUS_OK;
    m->rule = (Rule){observe, update, restore, .after_fit = true, start, set_cost, renew};
    TRY(create_parts(m, error));
    ospo_valuer_follow(&m->valuer);
    return STATUS_OK;
}

const RuleKind ospo_marginal_rule = {"marginal", "duals.memory duals.caution data.forecast",
                                     .create = create, .estimate = estimate};
