/* Backpropagation against finite differences, and folded training against unfolded. */
#include "base/random.h"
#include "learn/models/network.h"
#include "learn_rig.h"

static Network *open_network(const Task *task, float **weights) {
    Error error;
    Network *network = NULL;
    bool linear = ospo_model_at((size_t)task->settings.model) == &ospo_linear_model;
    assert_ok((linear ? ospo_linear_network : ospo_mlp_network)(task, &network, &error));
    *weights = NEW(task->context->arena, float,
                   network->trunk_size + task->problem->blocks * network->head_size);
    network->initialise(network, *weights);
    return network;
}

static double weighted_output(Network *network, const Weights *weights, const Inputs *inputs,
                              const float *slope, float *z, size_t size) {
    network->forward(network, weights, inputs, z);
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += (double)slope[i] * z[i];
    return sum;
}

/* The output is piecewise linear in one weight. Where both one-sided differences agree, no ReLU
 * switches between them, and they are the derivative. */
static void check_backward(const char *settings, bool per_item) {
    Rig rig;
    uint64_t seed = 1;
    rig_open(&rig, "problem.items=3 training.batch=16 %s", settings);
    const Task *task = &rig_predictor(&rig, per_item)->task;
    float *w = NULL;
    Network *network = open_network(task, &w);
    const size_t blocks = rig.problem.blocks, outputs = blocks * 3 * LANES;
    const size_t size = network->trunk_size + blocks * network->head_size;
    const size_t columns = task->examples_per_round * LANES;
    const Inputs inputs = {rig_floats(&rig.arena, &seed, task->inputs * columns), LANES, columns,
                           columns, NULL};
    const Weights weights = {w, w + network->trunk_size, .head_count = blocks};
    const float *slope = rig_floats(&rig.arena, &seed, outputs);
    float *z = NEW(&rig.arena, float, outputs), *gradient = NEW(&rig.arena, float, size);
    const double here = weighted_output(network, &weights, &inputs, slope, z, outputs);
    network->backward(network, &weights, &inputs, slope, gradient);
    size_t real = 0, checked = 0;
    for (size_t i = 0; i < size; i++) {
        const float kept = w[i], h = 0x1p-9F;
        if (kept == 0) { /* padding */
            assert_near(gradient[i], 0, 0);
            continue;
        }
        w[i] = kept + h;
        double right = (weighted_output(network, &weights, &inputs, slope, z, outputs) - here) / h;
        w[i] = kept - h;
        double left = (here - weighted_output(network, &weights, &inputs, slope, z, outputs)) / h;
        w[i] = kept;
        real++;
        if (fabs(right - left) < 2e-3) {
            assert_near(gradient[i], (left + right) / 2, 2e-3);
            checked++;
        }
    }
    assert_at_most(0.8 * (double)real, (double)checked - 1);
    ospo_arena_free(&rig.arena);
}

static void backward_matches_finite_differences(void **state) {
    (void)state;
    for (int per_item = 0; per_item < 2; per_item++) {
        check_backward(KNAPSACK "model=linear", per_item);
        check_backward(KNAPSACK "model=mlp training.hidden=70", per_item);
        check_backward(KNAPSACK "model=mlp training.hidden=20", per_item);
        check_backward(KNAPSACK "model=mlp training.hidden=9 training.layers=3", per_item);
        /* One head: the sparse pass, then the dense one in place. */
        check_backward("model=mlp training.hidden=9 training.layers=3 loss=spo_plus", per_item);
        check_backward("model=mlp training.hidden=20 loss=ls_cost", per_item);
    }
}

enum { ROUNDS = 40, BATCH = 11, STEPS = 6, MOST = 4 * 24 * LANES };

static double size_of(const History *history, size_t block) {
    return history->task->settings.scale_outputs ? history->blocks[block].size : 1;
}

/* The gradient in z of the mean of |c_hat - c|^2, with every block's outputs kept apart. */
static void unfolded_slope(const History *history, const double *price, const uint32_t *rows,
                           const float *z, float *slope) {
    const Problem *problem = history->task->problem;
    const size_t items = problem->items;
    memset(slope, 0, MOST * sizeof *slope);
    for (size_t at = 0; at < items * BATCH; at++) {
        size_t j = at / BATCH, lane = at % BATCH;
        const float *actual = history->outcomes + rows[lane] * history->outcome_width;
        double miss = 0;
        for (size_t k = 0; k < problem->blocks; k++)
            miss +=
                (k ? -price[k - 1] : 1) *
                (size_of(history, k) * z[(k * items + j) * LANES + lane] - actual[k * items + j]);
        for (size_t k = 0; k < problem->blocks; k++)
            slope[(k * items + j) * LANES + lane] =
                (float)(2 * miss / BATCH * (k ? -price[k - 1] : 1) * size_of(history, k));
    }
}

static void check_folding(const char *settings) {
    Rig rig;
    Error error;
    rig_open(&rig, "%s loss=ls_cost degree=2 training.batch=%d training.steps=%d", settings, BATCH,
             STEPS);
    Predictor *predictor = rig_predictor(&rig, false);
    const History *history = &predictor->history;
    const size_t blocks = rig.problem.blocks, items = rig.problem.items;
    float *w = NULL, x[6 * LANES], z[MOST], slope[MOST];
    Network *network = open_network(&predictor->task, &w);
    const size_t size = network->trunk_size + blocks * network->head_size;
    const Weights weights = {w, w + network->trunk_size, .head_count = blocks};
    const Inputs inputs = {x, LANES, LANES, LANES, NULL};
    float *gradient = NEW(&rig.arena, float, size);
    double *m = NEW(&rig.arena, double, size), *v = NEW(&rig.arena, double, size), price[24];
    for (size_t round = 0; round < ROUNDS; round++) {
        Arrival arrival = rig.source->arrival(rig.source, round);
        ospo_history_record(&predictor->history, arrival.features, NULL, arrival.outcome);
    }
    const LearnSettings *training = &predictor->task.settings;
    float *averaged = NEW(&rig.arena, float, size);
    uint64_t seed = 5;
    for (int step = 0; step < 3 * STEPS; step++) {
        if (step % STEPS == 0) {
            for (size_t k = 0; k < 24; k++)
                price[k] = draw(&seed, 0.1, 1);
            assert_ok(ospo_predictor_fit(predictor, price, &error));
        }
        /* The trainer's epsilon is in the loss's units, here a squared reward. */
        const double epsilon = 1e-8 * pow(size_of(history, 0), 2);
        const double rate = 0.01 / sqrt(1 + training->rate_decay * step);
        uint32_t rows[LANES] = {0};
        ospo_random_words(1, STREAM_BATCHES, (uint64_t)step, rows, BATCH);
        ospo_history_draw(history, rows, BATCH);
        ospo_history_features(history, rows, LANES, x);
        network->forward(network, &weights, &inputs, z);
        unfolded_slope(history, price, rows, z, slope);
        network->backward(network, &weights, &inputs, slope, gradient);
        for (size_t i = 0; i < size; i++) {
            m[i] = 0.9 * m[i] + 0.1 * gradient[i];
            v[i] = 0.999 * v[i] + 0.001 * gradient[i] * gradient[i];
            w[i] -= (float)(rate * m[i] / (1 - pow(0.9, step + 1)) /
                            sqrt(v[i] / (1 - pow(0.999, step + 1)) + epsilon * epsilon));
        }
        if (step % STEPS == STEPS - 1) {
            const int fits = step / STEPS;
            const double keep = fmin(training->averaging, fits / (fits + 10.0));
            for (size_t i = 0; i < size; i++)
                averaged[i] = (float)(keep * averaged[i] + (1 - keep) * w[i]);
        }
    }
    memcpy(w, averaged, size * sizeof *w);
    double predicted[4 * 24];
    const double *features = rig.source->arrival(rig.source, ROUNDS).features;
    ospo_predictor_predict(predictor, features, NULL, predicted);
    ospo_history_today(history, features, x);
    network->forward(network, &weights, &inputs, z);
    for (size_t i = 0; i < blocks * items; i++)
        assert_near(predicted[i] / size_of(history, i / items), z[i * LANES], 1e-3);
    double cost[24], folded[24];
    price[0] = 2;
    ospo_predictor_set_price(predictor, price);
    ospo_predictor_cost(predictor, features, NULL, price, folded);
    ospo_problem_cost(&rig.problem, predicted, price, cost);
    for (size_t j = 0; j < items; j++)
        assert_near(folded[j], cost[j], 1e-4);
    ospo_arena_free(&rig.arena);
}

static void folded_training_matches_unfolded(void **state) {
    (void)state;
    check_folding(KNAPSACK "model=linear");
    check_folding(KNAPSACK "model=mlp");
    check_folding(KNAPSACK "model=mlp training.hidden=24 training.layers=2");
    check_folding(PATH "model=mlp");
    check_folding(KNAPSACK "model=linear training.rate_decay=0.2 training.averaging=0.9");
    check_folding(KNAPSACK "model=linear training.scale_outputs=false");
    check_folding(KNAPSACK "model=mlp training.scale_outputs=false");
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(backward_matches_finite_differences),
        cmocka_unit_test(folded_training_matches_unfolded),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
