/* Trees against brute force, and what the forest makes of labels and of new rounds. */
#include "learn/models/tree.h"
#include "learn_rig.h"

#define ONE_ITEM "problem.items=1 problem.accept=1 loss=ls_pred model=forest "

enum { EXAMPLES = 400, VALUES = 40 };

static double squared_error(const uint8_t *codes, const float *entries, const float *weights,
                            size_t bar) {
    double error = 0;
    for (size_t target = 1; target <= 2; target++) {
        double weight[2] = {0}, sum[2] = {0};
        for (size_t n = 0; n < EXAMPLES; n++) {
            const double value = entries[n * ENTRY_UNIT + target];
            weight[codes[n] > bar] += weights[n];
            sum[codes[n] > bar] += weights[n] * value;
            error += weights[n] * value * value;
        }
        error -= sum[0] * sum[0] / weight[0] + sum[1] * sum[1] / weight[1];
    }
    return error;
}

static void check_growth(const Growth *growth, size_t leaf_size) {
    const uint8_t *codes = growth->binned->codes;
    assert_true(growth->leaves > 2 && growth->ends[growth->leaves - 1] == EXAMPLES);
    assert_true(ospo_tree_is_sound(growth->nodes, EXAMPLES, 1));
    for (size_t leaf = 0, n = 0; leaf < growth->leaves; leaf++) {
        double weight = 0;
        for (; n < growth->ends[leaf]; n++) {
            uint32_t reached = 0;
            ospo_trees_descend(growth->nodes, 0, 1, &(float){codes[growth->examples[n]]}, &reached);
            assert_int_equal(reached, leaf);
            weight += growth->weights[growth->examples[n]];
        }
        assert_at_most((double)leaf_size, weight);
    }
}

static void the_root_has_the_best_split_and_leaves_keep_their_examples(void **state) {
    (void)state;
    for (uint64_t seed = 1; seed <= 30; seed++) {
        Rig rig;
        Error error;
        rig_open(&rig, ONE_ITEM "data.features=1");
        uint8_t codes[EXAMPLES];
        float edges[CODES], entries[EXAMPLES * ENTRY_UNIT] = {0}, weights[EXAMPLES];
        uint32_t examples[EXAMPLES], ends[EXAMPLES];
        TreeNode nodes[2 * EXAMPLES] = {{0}};
        uint64_t random = seed;
        for (size_t code = 0; code < CODES; code++)
            edges[code] = (float)code + 0.5F;
        for (uint32_t n = 0; n < EXAMPLES; n++) {
            examples[n] = n;
            codes[n] = (uint8_t)(n % VALUES);
            weights[n] = (float)floor(draw(&random, 1, 4));
            for (size_t i = 0; i <= 2; i++)
                entries[(size_t)n * ENTRY_UNIT + i] = i == 0 ? 1 : (float)draw(&random, -1, 1);
        }
        const TreeRule rule = {.targets = 2, .leaf_size = 1 + seed % 10};
        TreeGrower *grower = NULL;
        assert_ok(ospo_tree_grower_create(&rig_predictor(&rig, false)->task, rule, EXAMPLES,
                                          &grower, &error));
        Growth growth = {&(Binned){1, EXAMPLES, codes, edges},
                         entries,
                         weights,
                         examples,
                         EXAMPLES,
                         seed,
                         nodes,
                         ends,
                         0};
        assert_ok(ospo_tree_grow(grower, &growth, &error));
        double least = INFINITY;
        for (size_t bar = 0; bar + 1 < VALUES; bar++)
            least = fmin(least, squared_error(codes, entries, weights, bar));
        assert_near(squared_error(codes, entries, weights, (size_t)nodes[0].bar), least, 1e-4);
        check_growth(&growth, rule.leaf_size);
        ospo_arena_free(&rig.arena);
    }
}

static void a_tree_that_loops_or_strays_is_unsound(void **state) {
    (void)state;
    assert_true(ospo_tree_is_sound((TreeNode[4]){{1, 1, 0}, {0, 0, 0}, {0, 1, 0}}, 2, 1));
    assert_false(ospo_tree_is_sound((TreeNode[4]){{1, 0, 0}}, 2, 1));
    assert_false(ospo_tree_is_sound((TreeNode[4]){{1, 3, 0}}, 2, 1));
    assert_false(ospo_tree_is_sound((TreeNode[4]){{2, 1, 0}}, 2, 1));
    assert_false(ospo_tree_is_sound((TreeNode[4]){{0, 2, 0}}, 2, 1));
}

static double predict_one(Predictor *predictor, const double *features) {
    double predicted = 0;
    ospo_predictor_predict(predictor, features, NULL, &predicted);
    return predicted;
}

/* Two categories lie side by side. With leaves this large, a split on one flag is not allowed. */
static void one_split_parts_many_labels(void **state) {
    (void)state;
    enum { LABELS = 100, ROUNDS = 3000 };
    Rig rig;
    Error error;
    rig_open(&rig, ONE_ITEM
             "data.features=103 horizon=3000 training.leaf_size=200 training.standardize=always");
    Predictor *predictor = rig_predictor(&rig, false);
    for (size_t pass = 0; pass < 2; pass++) {
        for (size_t round = 0; round < (pass ? 3 * LABELS : ROUNDS); round++) {
            double features[LABELS + 3] = {0};
            features[round % LABELS] = features[LABELS + round % 3] = 1;
            const double reward = (round % LABELS % 7 < 3 ? 5 : -5) + (round % 3 == 1 ? 2 : 0);
            if (pass)
                assert_near(predict_one(predictor, features), reward, 1e-4);
            else
                ospo_predictor_record(predictor, features, NULL, NULL, &reward, NULL);
        }
        assert_ok(ospo_predictor_fit(predictor, &(double){0}, &error));
    }
    ospo_arena_free(&rig.arena);
}

/* 1000 rounds of 0 are in the one leaf. Then 50 rounds of 11 count twice each. */
static void new_rounds_join_their_leaves(void **state) {
    (void)state;
    Rig rig;
    Error error;
    rig_open(&rig, ONE_ITEM "data.features=1 horizon=2000");
    Predictor *predictor = rig_predictor(&rig, false);
    for (size_t round = 1; round <= 1050; round++) {
        ospo_predictor_record(predictor, &(double){1}, NULL, NULL, &(double){round > 1000 ? 11 : 0},
                              NULL);
        if (round >= 1000 && round % 10 == 0)
            assert_ok(ospo_predictor_fit(predictor, &(double){0}, &error));
    }
    assert_near(predict_one(predictor, &(double){1}), 1, 1e-4);
    ospo_arena_free(&rig.arena);
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_root_has_the_best_split_and_leaves_keep_their_examples),
        cmocka_unit_test(a_tree_that_loops_or_strays_is_unsound),
        cmocka_unit_test(one_split_parts_many_labels),
        cmocka_unit_test(new_rounds_join_their_leaves),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
