/* A trial, built and ready to play. Shared by the files of this folder alone. */
#ifndef OSPO_TRIAL_SIMULATION_H
#define OSPO_TRIAL_SIMULATION_H

#include <math.h>

#include "plugin/plugin.h"
#include "trial/instance.h"
#include "trial/stopwatch.h"

/* Each player has its own problem, as an oracle may carry a warm start. */
typedef struct {
    Problem problem;
    Source *source; /* of its rounds, in the layout of its problem */
    RoundSpec spec;
    Referee referee;
    Session *session; /* of the plug-ins that its policy runs; or NULL */
} Player;

/* The player's rounds as users see them, with every item in its own place and all of V. */
typedef struct {
    Problem problem;
    Source *source; /* NULL where they are so already, or nobody looks */
    Arrival arrival;
    double *decision;           /* [d] */
    double *spread, *predicted; /* [blocks][places] and [blocks][d] */
} Unpacked;

typedef struct {
    const Trial *trial;
    Arena arena;
    Context context;
    Sparsity sparsity; /* of the data alone */
    Source *source;    /* the offline problem's, where there is one; else the twin's */
    Player player, twin;
    Unpacked unpacked;
    Stopwatch watch;   /* runs while the player does */
    bool is_own_twin;  /* the player is the hindsight policy, so the twin need not play */
    MemoEntry *shared; /* the twin's objectives, for or from other trials; or NULL */
    Problem offline;   /* only for the offline bound, which so owes nothing to any policy */
    double *decision, *best, *cost, *predicted; /* [items] of scratch */
    double *average;                            /* [resources] of scratch */
    double *prices, *predictions; /* for an observer: those of each of the player's open rounds */
    double *outcome;              /* [blocks][items] of scratch */
} Simulation;

/* For the session of this owner's plug-ins. */
PluginInputs trial_plugin_inputs(const Trial *trial, PluginOwner owner);

typedef enum { BUILD_WHOLE_TRIAL, BUILD_BOUND_ALONE } Build;

/* For the bound alone, there are no players. Free the arena afterwards, whatever
 * the status. The simulation must not move. */
Status simulation_build(Simulation *simulation, const Trial *trial, Build build, Error *error);

/* As much of the data's sparsity as a policy can use. */
Sparsity simulation_usable_sparsity(const PolicySettings *settings, Sparsity of_data);

/* Turns a report on the player's round into one with full-length arrays. */
void simulation_unpack_report(Simulation *simulation, RoundReport *report);

/* NaN against a reference of 0, unless the objective is 0 too. */
static inline double shortfall(double objective, double reference) {
    if (reference == 0)
        return objective == 0 ? 0 : NAN;
    return (reference - objective) / fabs(reference);
}

/* Takes from the arena what the offline bound would take after the play, so that a check counts it.
 */
Status simulation_reserve_bound(Simulation *simulation, Error *error);

/* Refuses a trial that cannot have the fluid bound that it asks for. That bound is found after the
 * trial's memory is freed, so this raises *bytes to what it takes. */
Status trial_check_fluid_bound(const Trial *trial, size_t *bytes, Error *error);

/* Given the summary's objective, fills its three offline figures. */
Status simulation_bound(Simulation *simulation, Summary *summary, Error *error);

/* The sum of SPO losses over the sum of |optimal values|, on report.holdout fresh rounds. NaN
 * for a policy that predicts no cost. */
Status simulation_holdout(Simulation *simulation, double *loss, Error *error);

/* From the trial's timer, or from a few solves that leave the simulation unfit to play. */
SolveTime simulation_time_solves(Simulation *simulation);

#endif
