/* Rounds as menus of the decisions that they could get, with what each decision moves along each
 * multiplier's ray.
 *
 * Where a round takes one item, its menu is complete. In any other region it has the oracle's
 * answers at the present price and at a few others, which differ from round to round. */
#ifndef OSPO_POLICY_RULES_MARGINAL_MENUS_H
#define OSPO_POLICY_RULES_MARGINAL_MENUS_H

#include "policy/rules/marginal/multipliers.h"

typedef struct {
    uint32_t choice, multiplier;
    float expected, real;
} Move;

typedef struct {
    uint32_t first, end; /* its choices */
    uint32_t best;       /* the one with the highest cost */
    double weight;       /* the share of the rounds to come that it stands for */
} Menu;

typedef struct MenuScratch MenuScratch;

typedef struct {
    const Multipliers *multipliers;
    size_t count, choice_count, move_count;
    Menu *all;          /* [count] */
    double *rewards;    /* [choice_count] */
    double *costs;      /* [choice_count]: the rewards less the charges at the multipliers */
    uint32_t *menu_of;  /* [choice_count] */
    Move *moves;        /* [move_count], by multiplier and then by choice */
    size_t *first_move; /* [multipliers + 1] */
    double stake;       /* the mean range of rewards on a menu */
    double growth;      /* a factor on the items' rewards */
    MenuScratch *scratch;
} Menus;

/* For at most so many rounds. */
Status ospo_menus_create(const Multipliers *multipliers, size_t rounds, Menus *menus, Error *error);

/* Empties them. spreads [multipliers]: how far each is likely to move. */
void ospo_menus_start(Menus *menus, const double *spreads, double growth);

/* Whether less than this share of the room is taken. If so, one more round fits. */
bool ospo_menus_have_room(const Menus *menus, double share);

/* Adds a menu of no weight. */
Status ospo_menus_add(Menus *menus, Cells round, Error *error);

/* Follows the last addition. */
void ospo_menus_finish(Menus *menus);

/* Sets the stake, once the menus have their weights. */
void ospo_menus_measure(Menus *menus);

/* The end of the run of moves that begins at `move`, and belongs to one menu. */
static inline const Move *ospo_run_end(const Menus *menus, const Move *move, const Move *end) {
    const uint32_t last = menus->all[menus->menu_of[move->choice]].end;
    while (move < end && move->choice < last)
        move++;
    return move;
}

/* Follows a rise of multiplier i. */
void ospo_menus_charge(Menus *menus, size_t i, double rise);

/* Whether a menu takes the oracle, and so several solves. */
bool ospo_menus_need_oracle(const RuleContext *context);

#endif
