/* The unit of each face, as docs/method.md defines it, and the guard's use of it. */
#include "policy/rules/dual_scaling.h"
#include "rig.h"

/* Shows the outcomes in turn for 60 rounds, in each of which the first item is taken. */
static void measure(const char *settings, const double *outcomes, size_t count, FaceSize *faces) {
    Rig rig;
    Error error;
    rig_open(&rig, "resources.mode=soft problem.accept=1 %s", settings);
    RuleContext context = {.base = &rig.context,
                           .problem = &rig.problem,
                           .settings = rig.settings.policy.duals,
                           .spec = rig_spec(&rig)};
    DualScaling scaling;
    assert_ok(ospo_scaling_create(&context, &scaling, &error));
    for (context.round_count = 1; context.round_count <= 60; context.round_count++) {
        const Feedback feedback = {.offer = &(Offer){.round = context.round_count},
                                   .decision = (double[]){1, 0, 0},
                                   .outcome = outcomes + context.round_count % count *
                                                             ospo_outcome_size(&rig.problem)};
        assert_ok(ospo_scaling_observe(&scaling, &feedback, &error));
    }
    context.round_count--;
    ospo_scaling_measure(&scaling, faces);
    ospo_arena_free(&rig.arena);
}

static void a_budget_gains_what_is_often_given_back(void **state) {
    (void)state;
    FaceSize face;
    measure("problem.items=1 resources.upper=0.5", (double[]){1, 4, 1, -3}, 2, &face);
    assert_near(face.unit, 0.5 + 3.0 / 2, 1e-12);
    measure("problem.items=1 resources.upper=0.5", (double[]){1, 4, 1, -1}, 2, &face);
    assert_near(face.unit, 0.5, 1e-12);
}

static void a_quota_may_cost_more_than_the_best_reward(void **state) {
    (void)state;
    FaceSize face;
    measure("problem.items=2 resources.lower=2", (double[]){1, -50, 0, 7}, 1, &face);
    assert_near(face.unit, 7 - 2, 1e-12);
    assert_near(face.boost, 50, 1e-12);
    measure("problem.items=2 resources.upper=2", (double[]){1, -50, 0, 7}, 1, &face);
    assert_near(face.boost, 1, 0);
}

static void a_rare_items_unit_goes_halfway_to_the_largest(void **state) {
    (void)state;
    FaceSize faces[3];
    measure("problem.items=3 resources.consumption=identity resources.upper=[0.004,0.4,5]",
            (double[]){1, 1, 1}, 1, faces);
    assert_near(faces[0].unit, 0.04, 1e-12);
    assert_near(faces[1].unit, 0.4, 1e-12);
    assert_true(faces[2].idle && !faces[1].idle);
}

/* The decision of round 1 at a price of 0. */
static size_t first_choice(const char *settings, const double *outcome) {
    Rig rig;
    rig_open(&rig, "horizon=1 loss=hindsight problem.accept=1 %s", settings);
    Referee *referee = rig_referee(&rig, NULL);
    rig_play(referee, outcome);
    size_t choice = 0;
    for (size_t j = 0; j < rig.problem.items; j++)
        choice += (j + 1) * (size_t)referee->decision[j];
    ospo_arena_free(&rig.arena);
    return choice;
}

/* Item 1 overdraws the first budget by far, and the second by little. Of the two that fit, item 3
 * spares the first budget, and is the better at any surcharge that turns item 1 down. */
static void the_guard_charges_each_overdraft_in_its_own_unit(void **state) {
    (void)state;
    for (int power = -6; power <= 6; power += 3) {
        const double unit = pow(10, power);
        char settings[128];
        snprintf(settings, sizeof settings,
                 "problem.items=3 duals.guard=1 resources.upper=[1,%.17g]", unit);
        const double outcome[] = {10, 5.1, 5, 3, 0.9, 0, 1.1 * unit, 0, 0.9 * unit};
        assert_int_equal(first_choice(settings, outcome), 3);
    }
}

static void the_guard_keeps_no_margin_on_identity(void **state) {
    (void)state;
    assert_int_equal(
        first_choice(
            "problem.items=1 duals.guard=3 resources.upper=1 resources.consumption=identity",
            (double[]){1}),
        1);
    assert_int_equal(
        first_choice("problem.items=1 duals.guard=3 resources.upper=1", (double[]){1, 1}), 0);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_budget_gains_what_is_often_given_back),
        cmocka_unit_test(a_quota_may_cost_more_than_the_best_reward),
        cmocka_unit_test(a_rare_items_unit_goes_halfway_to_the_largest),
        cmocka_unit_test(the_guard_charges_each_overdraft_in_its_own_unit),
        cmocka_unit_test(the_guard_keeps_no_margin_on_identity),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
