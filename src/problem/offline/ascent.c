/* Block-coordinate pairwise Frank-Wolfe, with a block for each round.
 *
 * Each round holds a mixture of a few of its decisions. The price is the slope of -u at the average
 * consumption, plus the slope of an augmented Lagrangian for the set's faces. A pass of the oracle
 * at that price gives the upper bound of bound.c, and offers each round a new decision. Then the
 * rounds that have a choice move weight from their worst decision to their best. One round barely
 * moves the price, so few of them stay mixed. */
#include "problem/offline/ascent.h"

#include "problem/vector.h"

enum { PASSES_MOST = 400, SWEEPS_MOST = 40, SECANTS_MOST = 8 };

/* The faces' stiffness stops here, as where no plan reaches the set. */
static const double STIFFNESS_MOST = 1e12;

typedef struct Choice Choice;
struct Choice {
    Choice *next; /* of the same round, or among the unused */
    double weight;
    double *plan; /* [1 + resources] */
};

typedef struct {
    const Context *context;
    const Problem *problem;
    const Rounds *rounds;
    double total; /* of the rounds' weights */
    Play play;
    Choice **mixtures; /* [rounds] */
    Choice *unused;
    double *average;      /* [1 + resources]: the reward and consumption of all the mixtures */
    double *direction;    /* [1 + resources] */
    double *moved;        /* [resources] of scratch */
    double *price;        /* [resources]: at `average`, between steps */
    double *theta;        /* [faces]: the faces' part of the price */
    double *multipliers;  /* [faces]: theta where the consumption lies on the face */
    double *units;        /* [faces]: a typical price per typical consumption along each */
    double stiffness;     /* how fast theta grows past a face, in those units */
    double last_residual; /* as of the last move of the multipliers */
} Ascent;

bool ospo_ascent_applies(const Problem *problem) {
    const Utility *utility = problem->utility;
    return problem->set->offsets && (utility->steep || ospo_utility_is_linear(utility));
}

static void set_price(Ascent *a, const double *v) {
    const ResourceSet *set = a->problem->set;
    a->problem->utility->ops->slope(a->problem->utility, v, a->price);
    for (size_t i = 0; i < set->ray_count; i++) {
        const Face face = ospo_face(set, i);
        const double excess = ospo_face_dot(face, v) - set->offsets[i];
        const double theta = a->multipliers[i] + a->stiffness * a->units[i] * excess;
        a->theta[i] = theta > 0 ? theta : 0;
        if (theta > 0)
            ospo_face_add(face, theta, a->price);
    }
}

/* What round t's value adds to the mean over the rounds. */
static double part_of_mean(const Ascent *a, size_t t, double value) {
    return ospo_round_weight(a->rounds, t) * value / a->total;
}

static double priced_reward(const Ascent *a, const double *plan) {
    return plan[0] - ospo_dot(a->price, plan + 1, a->problem->resources);
}

/* Gives round t the latest play as a choice, if there is room. */
static void add_choice(Ascent *a, size_t t, double weight) {
    Choice *choice = a->unused;
    if (!choice)
        return;
    a->unused = choice->next;
    memcpy(choice->plan, a->play.plan, (1 + a->problem->resources) * sizeof *choice->plan);
    choice->weight = weight;
    choice->next = a->mixtures[t];
    a->mixtures[t] = choice;
}

/* Drops the choices that have no weight, and sums the rest afresh. */
static void prune_and_sum(Ascent *a) {
    const size_t size = 1 + a->problem->resources;
    memset(a->average, 0, size * sizeof *a->average);
    for (size_t t = 0; t < a->rounds->count; t++) {
        for (Choice **link = &a->mixtures[t], *choice; (choice = *link);) {
            if (choice->weight > 0) {
                ospo_add_scaled(a->average, ospo_round_weight(a->rounds, t) * choice->weight,
                                choice->plan, size);
                link = &choice->next;
            } else {
                *link = choice->next;
                choice->next = a->unused;
                a->unused = choice;
            }
        }
    }
    for (size_t i = 0; i < size; i++)
        a->average[i] /= a->total;
    set_price(a, a->average + 1);
}

/* One pass of the oracle. Sets *mean to the average priced reward of its decisions. */
static Status offer_choices(Ascent *a, double *mean, Error *error) {
    *mean = 0;
    for (size_t t = 0; t < a->rounds->count; t++) {
        TRY(ospo_check_stop(a->context, error));
        TRY(ospo_rounds_play(a->problem, a->rounds, t, a->price, &a->play, error));
        const double offered = priced_reward(a, a->play.plan);
        bool is_better = true;
        for (const Choice *held = a->mixtures[t]; held && is_better; held = held->next)
            is_better = offered > priced_reward(a, held->plan);
        if (is_better)
            add_choice(a, t, a->mixtures[t] ? 0 : 1);
        *mean += part_of_mean(a, t, offered);
    }
    return STATUS_OK;
}

/* Sets the price for a step along the direction, and returns the objective's slope there. */
static double slope_after(Ascent *a, double step) {
    for (size_t k = 0; k < a->problem->resources; k++)
        a->moved[k] = a->average[1 + k] + step * a->direction[1 + k];
    set_price(a, a->moved);
    return priced_reward(a, a->direction);
}

/* The step, up to `most`, at which the slope falls from `slope` to about 0; by false position,
 * which is exact at once unless a face starts or stops binding on the way. */
static double search_line(Ascent *a, double slope, double most) {
    double low = 0, high = most, at_low = slope, at_high = slope_after(a, most), step = most;
    for (int secant = 0; at_high < 0 && secant < SECANTS_MOST; secant++) {
        step = low + (high - low) * at_low / (at_low - at_high);
        const double there = slope_after(a, step);
        if (fabs(there) <= slope / 8)
            break;
        if (there > 0) {
            low = step;
            at_low = there;
            at_high /= 2;
        } else {
            high = step;
            at_high = there;
            at_low /= 2;
        }
    }
    return step;
}

/* Returns what the round's best choice was worth beyond its mixture. Below `enough`, it stands. */
static double pairwise_step(Ascent *a, size_t t, double enough) {
    const size_t size = 1 + a->problem->resources;
    Choice *best = NULL, *worst = NULL;
    double most = -INFINITY, least = INFINITY, mean = 0;
    for (Choice *choice = a->mixtures[t]; choice; choice = choice->next) {
        const double value = priced_reward(a, choice->plan);
        mean += choice->weight * value;
        if (value > most) {
            most = value;
            best = choice;
        }
        if (value < least && choice->weight > 0) {
            least = value;
            worst = choice;
        }
    }
    if (best && worst && most - mean > enough) {
        const double share = part_of_mean(a, t, 1);
        for (size_t i = 0; i < size; i++)
            a->direction[i] = share * (best->plan[i] - worst->plan[i]);
        const double step = search_line(a, share * (most - least), worst->weight);
        best->weight += step;
        worst->weight -= step;
        ospo_add_scaled(a->average, step, a->direction, size);
    }
    return most - mean;
}

/* Until the choices at hand promise the objective no more than `enough`. */
static Status improve_all(Ascent *a, double enough, Error *error) {
    double promised = INFINITY;
    for (int sweep = 0; sweep < SWEEPS_MOST && promised > enough; sweep++) {
        TRY(ospo_check_stop(a->context, error));
        promised = 0;
        for (size_t t = 0; t < a->rounds->count; t++)
            if (a->mixtures[t]->next)
                promised += part_of_mean(a, t, pairwise_step(a, t, enough));
    }
    return STATUS_OK;
}

/* The method of multipliers, which stiffens the faces while the consumption nears them slowly. */
static void move_multipliers(Ascent *a, double residual) {
    memcpy(a->multipliers, a->theta, a->problem->set->ray_count * sizeof *a->theta);
    if (residual > a->last_residual / 4)
        a->stiffness *= 2;
    a->last_residual = residual;
    set_price(a, a->average + 1);
}

/* From the first pass, which has left each round one choice. */
static void choose_units(Ascent *a) {
    const ResourceSet *set = a->problem->set;
    double reward = 0;
    for (size_t t = 0; t < a->rounds->count; t++) {
        const double *plan = a->mixtures[t]->plan;
        reward += part_of_mean(a, t, fabs(plan[0]));
        for (size_t i = 0; i < set->ray_count; i++)
            a->units[i] += part_of_mean(a, t, pow(ospo_face_dot(ospo_face(set, i), plan + 1), 2));
    }
    for (size_t i = 0; i < set->ray_count; i++) {
        const double square = a->units[i] + pow(set->offsets[i], 2);
        a->units[i] =
            (reward > 0 ? reward : 1) / (double)set->resources / (square > 0 ? square : 1);
    }
}

/* How far the consumption lies from the faces that bind it, squared and in their units. */
static double residual_of(const Ascent *a) {
    double sum = 0;
    for (size_t i = 0; i < a->problem->set->ray_count; i++)
        sum += pow((a->theta[i] - a->multipliers[i]) / a->stiffness, 2) / a->units[i];
    return sum;
}

static Status climb(Ascent *a, OfflineBound *bound, Error *error) {
    ResourceSet *set = a->problem->set;
    const Utility *utility = a->problem->utility;
    const size_t faces = set->ray_count;
    const double *v = a->average + 1;
    double upper = INFINITY, best = 0;
    TRY(offer_choices(a, &best, error));
    choose_units(a);
    for (int pass = 0; pass < PASSES_MOST && a->stiffness < STIFFNESS_MOST; pass++) {
        prune_and_sum(a);
        TRY(offer_choices(a, &best, error));
        /* As the price is a slope at v, the utility's conjugate is attained there. */
        double slack = 0, misfit = 0;
        for (size_t i = 0; i < faces; i++) {
            const double term =
                a->theta[i] * (set->offsets[i] - ospo_face_dot(ospo_face(set, i), v));
            slack += term;
            misfit += fabs(term);
        }
        const double utility_at_v = utility->ops->value(utility, v);
        const double terms[] = {best, ospo_dot(a->price, v, set->resources), slack, utility_at_v};
        const double value = ospo_sum_upward(terms, sizeof terms / sizeof *terms);
        if (!isfinite(value))
            break;
        upper = fmin(upper, value);
        const double tolerance = OFFLINE_GAP * fabs(upper),
                     gap = best - priced_reward(a, a->average);
        if (gap + misfit <= tolerance && ospo_is_near_the_set(set, v, a->moved)) {
            const double attained = a->average[0] + utility_at_v;
            *bound = (OfflineBound){upper, upper > attained ? (upper - attained) / fabs(upper) : 0};
            return STATUS_OK;
        }
        const double residual = residual_of(a), pull = a->stiffness * residual;
        const bool settled = gap <= fmax(pull, tolerance / 2);
        if (settled)
            move_multipliers(a, residual);
        TRY(improve_all(a, (settled ? pull : gap) / 16, error));
    }
    return FAIL(error, STATUS_FAILED, "the gap does not close");
}

/* An optimum needs a choice a round and one a resource, and a pass offers each round one. */
static size_t count_choices(const Problem *problem, size_t rounds) {
    return 3 * rounds + 4 * problem->resources;
}

size_t ospo_ascent_bytes(const Problem *problem, size_t count) {
    const size_t each = sizeof(Choice) + (1 + problem->resources) * sizeof(double);
    return count_choices(problem, count) * each + count * sizeof(Choice *);
}

Status ospo_ascent_bound(const Context *context, const Problem *problem, const Rounds *rounds,
                         OfflineBound *bound, Error *error) {
    Arena *arena = context->arena;
    const size_t m = problem->resources, count = count_choices(problem, rounds->count);
    Choice *choices = NEW(arena, Choice, count);
    double *plans = NEW(arena, double, (1 + m) * count);
    Ascent ascent = {.context = context,
                     .problem = problem,
                     .rounds = rounds,
                     .play = ospo_play_create(arena, problem),
                     .mixtures = NEW(arena, Choice *, rounds->count),
                     .unused = choices,
                     .average = NEW(arena, double, 1 + m),
                     .direction = NEW(arena, double, 1 + m),
                     .moved = NEW(arena, double, m),
                     .price = NEW(arena, double, m),
                     .theta = NEW(arena, double, problem->set->ray_count),
                     .multipliers = NEW(arena, double, problem->set->ray_count),
                     .units = NEW(arena, double, problem->set->ray_count),
                     .stiffness = 1,
                     .last_residual = INFINITY};
    TRY(ospo_arena_check(arena, error));
    for (size_t at = 0; at < count; at++)
        choices[at] = (Choice){at + 1 < count ? &choices[at + 1] : NULL, 0, plans + at * (1 + m)};
    for (size_t t = 0; t < rounds->count; t++)
        ascent.total += ospo_round_weight(rounds, t);
    return climb(&ascent, bound, error);
}
