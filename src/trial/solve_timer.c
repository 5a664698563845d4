/* Times a few solves of a region whose size says little of their time. Only estimates use it. */
#include <pthread.h>
#include <string.h>
#include <time.h>

#include "trial/simulation.h"

enum { SOLVES_MOST = 64, SOLVES_LEAST = 4 };

/* CPU seconds: after which no further solve starts, after which one is cut short, and for all the
 * regions of a sweep. */
static const double ENOUGH = 0.1, LIMIT = 0.5, TOTAL_LIMIT = 2;

typedef struct {
    clockid_t clock; /* of the thread that solves */
    double deadline;
    atomic_bool stop;
} Watch;

static double seconds_on(const Watch *watch) {
    struct timespec now;
    clock_gettime(watch->clock, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static void *keep_watch(void *data) {
    Watch *watch = data;
    while (!atomic_load(&watch->stop) && seconds_on(watch) < watch->deadline)
        nanosleep(&(struct timespec){.tv_nsec = 2000000}, NULL);
    atomic_store(&watch->stop, true);
    return NULL;
}

/* Takes turns between a round's rewards and, as SPO+ asks, twice those less the last round's. */
static bool solve_round(Simulation *s, size_t round) {
    const Problem *problem = &s->player.problem;
    const Arrival arrival =
        s->player.source->arrival(s->player.source, round % s->source->shape.horizon);
    for (size_t j = 0; j < problem->items; j++) {
        const double reward = problem->sign * arrival.outcome[j];
        s->cost[j] = round % 2 ? 2 * reward - s->cost[j] : reward;
    }
    Error ignored; /* the trial will meet it too */
    return ospo_region_solve(problem->region, s->cost, arrival.present, s->decision, NULL,
                             &ignored) == STATUS_OK;
}

/* The first solve starts cold, and so does not count. */
static void time_solves(Simulation *s, const Watch *watch, SolveTime *time) {
    size_t solves = 0;
    bool solved = solve_round(s, 0);
    const double start = seconds_on(watch);
    while (solved && solves < SOLVES_MOST &&
           (solves < SOLVES_LEAST || seconds_on(watch) < start + ENOUGH))
        solved = solve_round(s, ++solves);
    const double seconds = solves ? (seconds_on(watch) - start) / (double)solves : 0;
    time->nanoseconds = 1e9 * seconds;
    time->known = solved;
}

static void time_under_watch(Simulation *s, SolveTimer *timer, SolveTime *time) {
    Watch watch = {0};
    pthread_t thread;
    if (pthread_getcpuclockid(pthread_self(), &watch.clock) != 0)
        return;
    const double start = seconds_on(&watch);
    watch.deadline = start + LIMIT;
    if (pthread_create(&thread, NULL, keep_watch, &watch) != 0)
        return;
    const atomic_bool *own = s->context.stop;
    s->context.stop = &watch.stop;
    time_solves(s, &watch, time);
    s->context.stop = own;
    atomic_store(&watch.stop, true);
    pthread_join(thread, NULL);
    timer->seconds += seconds_on(&watch) - start;
}

static bool is_same(const SolveTime *one, const SolveTime *other) {
    return one->sign == other->sign && one->file.size == other->file.size &&
           (one->file.bytes == other->file.bytes ||
            memcmp(one->file.bytes, other->file.bytes, one->file.size) == 0);
}

SolveTime simulation_time_solves(Simulation *s) {
    SolveTimer *timer = s->trial->timer;
    SolveTime time = {.file = s->trial->inputs->files[FILE_REGION], .sign = s->player.problem.sign};
    if (!timer)
        return time;
    for (size_t at = 0; at < timer->count; at++)
        if (is_same(&timer->times[at], &time))
            return timer->times[at];
    if (timer->count < TIMED_REGIONS_MOST && timer->seconds < TOTAL_LIMIT) {
        time_under_watch(s, timer, &time);
        timer->times[timer->count++] = time;
    }
    return time;
}
