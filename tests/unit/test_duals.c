/* The dual rules: worked steps, regret bounds on random sequences, and the price they settle at. */
#include "policy/rules/rule.h"
#include "rig.h"

enum { M = 3 };

/* A rule on its own, fed consumption. Every round's best reward is 8. */
typedef struct {
    Rig rig;
    RuleContext context;
    Rule *rule;
    double used[M], price[M];
} Desk;

static void open_desk(Desk *d, const char *settings) {
    Error error;
    *d = (Desk){0};
    rig_open(&d->rig, "problem.items=1 problem.accept=1 resources.count=3 resources.mode=soft %s",
             settings);
    const PolicySettings *s = &d->rig.settings.policy;
    d->context = (RuleContext){.base = &d->rig.context,
                               .problem = &d->rig.problem,
                               .settings = s->duals,
                               .horizon = d->rig.source->shape.horizon,
                               .beta = s->beta.word ? 1 : s->beta.number,
                               .spec = rig_spec(&d->rig),
                               .used = d->used,
                               .budget = {d->used, .length = d->rig.source->shape.horizon},
                               .price = d->price};
    assert_ok(
        ospo_rule_at((size_t)d->context.settings.rule)->create(&d->context, &d->rule, &error));
}

static void consume(Desk *d, size_t rounds, const double *v) {
    Error error;
    const double outcome[] = {8, v[0], v[1], v[2]};
    for (size_t n = 0; n < rounds; n++) {
        d->context.round_count = d->context.budget.rounds = ++d->context.rounds;
        for (size_t k = 0; k < M; k++)
            d->used[k] += v[k];
        const Offer offer = {.round = d->context.rounds,
                             .ordinal = d->context.round_count,
                             .used = d->used,
                             .outcome = outcome};
        const Feedback feedback = {
            .offer = &offer, .decision = (double[]){1}, .outcome = outcome, .consumed = v};
        assert_ok(d->rule->observe(d->rule, &feedback, &error));
    }
    assert_ok(d->rule->update(d->rule, &error));
}

/* Two rounds of (2.5, 4, 4) against the bounds (1, 2, 4): g = (3, 4, 0). */
static void check_step(const char *settings, int updates, double first, double second,
                       double third) {
    Desk d;
    char text[256];
    snprintf(text, sizeof text, "horizon=16 %s", settings);
    open_desk(&d, text);
    for (int n = 0; n < updates; n++)
        consume(&d, 2, (double[]){2.5, 4, 4});
    assert_near(d.price[0], first, 1e-12);
    assert_near(d.price[1], second, 1e-12);
    assert_near(d.price[2], third, 1e-12);
    ospo_arena_free(&d.rig.arena);
}

static void steps_match_worked_examples(void **state) {
    (void)state;
#define BOX "resources.upper=[1,2,4] "
#define UNIT BOX "duals.zeta=1 "
    /* In their own budgets g is (3, 2, 0), and a price is 8 theta / budget. */
    check_step(BOX, 1, 8 * 0.25 * 3 / sqrt(13), 8 * 0.25 * 2 / sqrt(13) / 2, 0);
    /* A budget beyond all that was on offer does not shorten the step. */
    check_step("resources.upper=[1,2,4e6]", 1, 8 * 0.25 * 3 / sqrt(13), 8 * 0.25 / sqrt(13), 0);
    /* g is (3, sqrt(2)) along the two unit normals, and the set is 1 / sqrt(2) from 0. */
    check_step("resources.matrix=[[2,0,0],[0,-1,1]] resources.limits=[2,-1] duals.step=0.1", 1,
               0.3 * 8 * sqrt(2), -0.1 * 8 * sqrt(2), 0.1 * 8 * sqrt(2));
    double twice = 0.25 * (1 + 1 / sqrt(2));
    check_step(UNIT, 2, twice * 0.6, twice * 0.8, 0);
    check_step(UNIT "duals.step=0.1", 1, 0.3, 0.4, 0);
    check_step(UNIT "duals.step=1", 1, 0.6, 0.8, 0);
    check_step("resources.upper=[1,2,9] duals.zeta=1 duals.step=0.1", 1, 0.3, 0.4, 0);
    /* sqrt(2) / (G * 16^(1 - 1 / (2 beta))), with G = 2.5 where it is estimated. */
    double eta = sqrt(2) / 10;
    check_step(UNIT "duals.step=theory", 1, 3 * eta, 4 * eta, 0);
    check_step(UNIT "duals.step=theory duals.gradient_bound=5 schedule.beta=2", 1, 0.75 * eta, eta,
               0);
    /* lambda: g = 2 v - 2 (0 + 1) / 2, clipped to 1. */
    check_step("utility.kind=balance duals.step=0.2", 1, 0.8, 1, 1);
    /* What remains allows (16 b - 2 v) / 14 a round. */
    check_step(UNIT "duals.rule=pacing duals.step=0.07", 1, 0.24, 0.32, 0);
    /* 0.5 g + 0.5 (0.2 g) + g, then 0.5 g + 0.5 (0.36 g). */
    check_step(UNIT "duals.rule=pid duals.derivative=1 duals.step=0.01", 2, 0.0684, 0.0912, 0);
    double total = 2 + exp(0.3) + exp(0.4);
    check_step(UNIT "duals.rule=entropic duals.step=0.1", 1, exp(0.3) / total, exp(0.4) / total,
               1 / total);
    /* A lower bound gives a negative price, once it is missed. */
    check_step("resources.lower=[-9,-9,1] duals.step=0.1", 1, 0, 0, 0);
    check_step("resources.lower=[-9,-9,5] duals.step=0.1", 1, 0, 0, -0.2 * 8 / 5);
    /* A budget of 0 is measured in a tenth of the consumption on offer. */
    Desk d;
    open_desk(&d, "resources.upper=[0,5,5]");
    consume(&d, 2, (double[]){1, 5, 5});
    assert_near(d.price[0], 0.25 * 8 / 0.1, 1e-12);
    ospo_arena_free(&d.rig.arena);
}

/* In [0, 1], in stretches that swing from one side of the bound to the other. */
static void draw_consumption(uint64_t *seed, size_t round, double *centre, double *v) {
    for (size_t k = 0; k < M; k++) {
        centre[k] = round % 200 == 0 ? draw(seed, 0.1, 0.9) : centre[k];
        v[k] = centre[k] + draw(seed, -0.1, 0.1);
    }
}

enum { ROUNDS = 4000 };

/* theta gains theta'(v - b) a round. The best fixed theta gains the norm of (sum v - T b)+: the
 * Euclidean norm over the ball, the largest entry over the simplex. */
static void check_theta_regret(const char *settings, bool simplex, double bound) {
    for (uint64_t sequence = 0; sequence < 12; sequence++) {
        Desk d;
        char text[256];
        snprintf(text, sizeof text, "horizon=%d duals.zeta=1 resources.upper=0.45 %s", ROUNDS,
                 settings);
        open_desk(&d, text);
        uint64_t seed = sequence;
        double gained = 0, best = 0, centre[M] = {0}, v[M];
        for (size_t round = 0; round < ROUNDS; round++) {
            draw_consumption(&seed, round, centre, v);
            for (size_t k = 0; k < M; k++)
                gained += d.price[k] * (v[k] - 0.45);
            consume(&d, 1, v);
        }
        for (size_t k = 0; k < M; k++) {
            double over = fmax(0, d.used[k] - 0.45 * ROUNDS);
            best = simplex ? fmax(best, over) : hypot(best, over);
        }
        assert_at_most(best - gained, bound);
        ospo_arena_free(&d.rig.arena);
    }
}

/* lambda loses (lambda + 1)^2 / 4 - lambda v a round; the best fixed one loses -T u(mean v). */
static void check_lambda_regret(const char *settings, double bound) {
    for (uint64_t sequence = 0; sequence < 12; sequence++) {
        Desk d;
        char text[256];
        snprintf(text, sizeof text, "horizon=%d utility.kind=balance %s", ROUNDS, settings);
        open_desk(&d, text);
        uint64_t seed = sequence;
        double regret = 0, centre[M] = {0}, v[M];
        for (size_t round = 0; round < ROUNDS; round++) {
            draw_consumption(&seed, round, centre, v);
            for (size_t k = 0; k < M; k++) {
                v[k] /= 4; /* so that staying at the start is no way to meet the bound */
                regret += pow(d.price[k] + 1, 2) / 4 - d.price[k] * v[k];
            }
            consume(&d, 1, v);
        }
        for (size_t k = 0; k < M; k++)
            regret -= d.used[k] * (1 - d.used[k] / ROUNDS);
        assert_at_most(regret, bound);
        ospo_arena_free(&d.rig.arena);
    }
}

/* Lemma 1's 2 G sqrt(D T). For the adaptive step with scale s, (D / s + s) G sqrt(T). */
static void descent_meets_its_regret_bounds(void **state) {
    (void)state;
    const double root = sqrt(ROUNDS);
    check_theta_regret("duals.step=theory duals.gradient_bound=0.96", false,
                       2 * 0.96 * sqrt(2) * root);
    check_theta_regret("duals.step=theory", false, 2 * 0.96 * sqrt(2) * root);
    check_theta_regret("duals.scale=1", false, 3 * 0.96 * root);
    check_theta_regret("duals.rule=pid duals.step=theory", false, 2 * 0.96 * sqrt(2) * root);
    check_theta_regret("duals.rule=entropic duals.step=theory duals.gradient_bound=0.55", true,
                       2 * 0.55 * sqrt(log(4)) * root);
    check_lambda_regret("duals.step=theory duals.gradient_bound=0.87", 2 * 0.87 * sqrt(6) * root);
    check_lambda_regret("duals.rule=entropic duals.step=theory duals.gradient_bound=0.87",
                        2 * 0.87 * sqrt(3 * log(2)) * root);
}

/* One item with reward uniform in [0, 1], which uses a unit of the first resource and a million of
 * the second. Taking it in a share q of the rounds needs the total price 1 - q. */
static void check_settles(const char *rule, const char *bounds, double share) {
    Rig rig;
    rig_open(&rig,
             "problem.items=1 problem.accept=1 resources.mode=soft horizon=8000 loss=hindsight "
             "duals.rule=%s %s",
             rule, bounds);
    Referee *referee = rig_referee(&rig, NULL);
    uint64_t seed = 1;
    double mean_price = 0;
    for (size_t round = 0; round < 8000; round++) {
        const double outcome[] = {draw(&seed, 0, 1), 1, 1e6};
        const double *price = referee->policy->price;
        if (round >= 4000 && round < 7000)
            mean_price += (price[0] + (rig.problem.resources > 1 ? 1e6 * price[1] : 0)) / 3000;
        rig_play(referee, outcome);
    }
    assert_near(mean_price, 1 - share, 0.03);
    assert_near(referee->used[0] / 8000, share, 0.02);
    ospo_arena_free(&rig.arena);
}

static void every_rule_finds_the_clearing_price(void **state) {
    (void)state;
    for (size_t r = 0; rig_rule_name(r); r++) {
        check_settles(rig_rule_name(r), "resources.upper=0.3", 0.3);
        /* The slope of -u is 2 q - 1, which equals 1 - q at q = 2/3. */
        check_settles(rig_rule_name(r), "resources.count=1 utility.kind=balance", 2.0 / 3);
        check_settles(rig_rule_name(r), "resources.upper=[0.9,4e5]", 0.4);
        check_settles(rig_rule_name(r), "resources.upper=[0.2,4e5]", 0.2);
    }
}

/* Costs are uniform in [0, 1] times `unit`, so a quota of 0.3 needs a subsidy of 0.3 units. */
static void every_rule_meets_a_quota_at_any_cost(void **state) {
    (void)state;
    for (size_t r = 0; rig_rule_name(r); r++) {
        for (int power = -3; power <= 3; power += 6) {
            Rig rig;
            rig_open(&rig,
                     "problem.items=1 problem.accept=1 problem.sense=minimize resources.mode=soft "
                     "resources.lower=0.3 horizon=8000 loss=hindsight duals.rule=%s",
                     rig_rule_name(r));
            Referee *referee = rig_referee(&rig, NULL);
            const double unit = pow(10, power);
            uint64_t seed = 1;
            for (size_t round = 0; round < 8000; round++)
                rig_play(referee, (double[]){unit * draw(&seed, 0, 1), 1});
            assert_near(referee->used[0] / 8000, 0.3, 0.02);
            assert_near(referee->accounts->reward / 8000 / unit, -0.3 * 0.3 / 2, 0.01);
            ospo_arena_free(&rig.arena);
        }
    }
}

/* The best reward is a cost of 8 on the only path, and zeta goes by its size. */
static void zeta_goes_by_the_size_of_a_cost(void **state) {
    (void)state;
    Rig rig;
    rig_open(&rig, "problem.kind=grid_path problem.rows=1 problem.columns=3 problem.sense=minimize "
                   "resources.upper=2 resources.mode=soft horizon=20 loss=hindsight");
    Referee *referee = rig_referee(&rig, NULL);
    for (int round = 0; round < 10; round++)
        rig_play(referee, (double[]){3, 5, 2, 2});
    assert_near(referee->policy->price[0], 0.25 * 8 / 2, 1e-12);
    ospo_arena_free(&rig.arena);
}

/* The mean price of `resolve` over rounds 20 to 60 of a problem with two items. */
static double resolved_price(const char *settings, bool per_item,
                             void (*draw_round)(uint64_t *, double *)) {
    Rig rig;
    Error error;
    rig_open(&rig,
             "problem.items=2 problem.accept=2 horizon=1000 loss=hindsight duals.rule=resolve "
             "duals.iterations=30 %s",
             settings);
    rig.source->shape.per_item = per_item;
    Referee *referee = rig_referee(&rig, NULL);
    uint64_t seed = 3;
    double mean = 0;
    for (int round = 0; round < 60; round++) {
        double outcome[4] = {0};
        draw_round(&seed, outcome);
        const Arrival arrival = {(double[10]){0}, (uint8_t[]){1, 0}, .outcome = outcome};
        mean += round >= 20 ? referee->policy->price[0] / 40 : 0;
        assert_ok(ospo_referee_decide(referee, &arrival, &error));
        assert_ok(ospo_referee_settle(referee, outcome, &error));
    }
    ospo_arena_free(&rig.arena);
    return mean;
}

static void draw_cost(uint64_t *seed, double *outcome) {
    outcome[0] = draw(seed, 0, 1);
}

/* The absent item costs nothing, so a replay that took it would see the quota met at no price. */
static void resolve_replays_no_absent_item(void **state) {
    (void)state;
    assert_near(
        resolved_price("problem.sense=minimize resources.consumption=identity resources.mode=soft "
                       "resources.matrix=[[-1,-1]] resources.limits=-0.5",
                       true, draw_cost),
        -0.5, 0.15);
}

static void draw_heavy_tail(uint64_t *seed, double *outcome) {
    outcome[2] = pow(draw(seed, 0.05, 1), -1.5);
    outcome[0] = outcome[2] * draw(seed, 0, 1);
}

/* At t near 35, a caution of 35 expects twice the consumption, as if the budget were half. */
static void caution_holds_back_a_hard_budget_alone(void **state) {
    (void)state;
    const double plain =
        resolved_price("resources.upper=3 duals.caution=0", false, draw_heavy_tail);
    const double half =
        resolved_price("resources.upper=1.5 duals.caution=0", false, draw_heavy_tail);
    assert_at_most(plain + 0.1, half);
    assert_near(resolved_price("resources.upper=3 duals.caution=35", false, draw_heavy_tail), half,
                (half - plain) / 2);
    assert_near(resolved_price("resources.upper=3 duals.caution=35 resources.mode=soft", false,
                               draw_heavy_tail),
                plain, 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(steps_match_worked_examples),
        cmocka_unit_test(descent_meets_its_regret_bounds),
        cmocka_unit_test(every_rule_finds_the_clearing_price),
        cmocka_unit_test(every_rule_meets_a_quota_at_any_cost),
        cmocka_unit_test(resolve_replays_no_absent_item),
        cmocka_unit_test(caution_holds_back_a_hard_budget_alone),
        cmocka_unit_test(zeta_goes_by_the_size_of_a_cost),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
