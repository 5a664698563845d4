#include "policy/rules/dual_scaling.h"

#include <math.h>

/* Sizes need not be exact, so after the first rounds only some are looked at. */
enum { FIRST_SAMPLED = 64, SAMPLE_PERIOD = 11 };

/* Of a face that leaves a round no room, the share of its typical consumption that is its unit. */
#define LEAST_ROOM 0.1

Status ospo_scaling_create(const RuleContext *context, DualScaling *scaling, Error *error) {
    Arena *arena = context->base->arena;
    *scaling = (DualScaling){
        context,
        NEW_STATE(arena, "rule.best_rewards", BestRewards, 1),
        NEW_STATE(arena, "rule.sampled", Sampled, 1),
        NEW_STATE(arena, "rule.block_sizes", BlockSizes, context->problem->blocks),
        NEW(arena, double, context->problem->items),
        NEW(arena, ResourceUse, context->problem->most_uses),
        NEW(arena, double, ospo_is_sparse(context->problem) ? 2 * context->problem->resources : 0)};
    return ospo_arena_check(arena, error);
}

/* Where fmax would be a call, for the sake of NaN. */
static inline double larger(double a, double b) {
    return a > b ? a : b;
}

static void add_block(BlockSizes *sizes, const double *block, size_t items) {
    double high = 0, low = 0, sum = 0, absolute_sum = 0;
    for (size_t j = 0; j < items; j++) {
        high = larger(block[j], high);
        low = block[j] < low ? block[j] : low;
        sum += block[j];
        absolute_sum += fabs(block[j]);
    }
    sizes->total[0] += (absolute_sum + sum) / 2;
    sizes->total[1] += (absolute_sum - sum) / 2;
    sizes->largest[0] += high;
    sizes->largest[1] -= low;
}

/* As add_block does for each resource, at the cost of the entries that are not 0. */
static void add_sparse_blocks(DualScaling *scaling, const double *outcome) {
    const Problem *problem = scaling->context->problem;
    const ResourceUse *uses = scaling->uses;
    for (size_t j = 0; j < problem->items; j++) {
        const size_t count = ospo_list_uses(problem, outcome, j, scaling->uses);
        for (const ResourceUse *use = uses; use < uses + count; use++) {
            const size_t side = use->amount < 0;
            double *largest = &scaling->largest[2 * use->resource + side];
            scaling->blocks[1 + use->resource].total[side] += fabs(use->amount);
            *largest = larger(fabs(use->amount), *largest);
        }
    }
    for (size_t j = 0; j < problem->items; j++) {
        const size_t count = ospo_list_uses(problem, outcome, j, scaling->uses);
        for (const ResourceUse *use = uses; use < uses + count; use++) {
            const size_t side = use->amount < 0;
            double *largest = &scaling->largest[2 * use->resource + side];
            scaling->blocks[1 + use->resource].largest[side] += *largest;
            *largest = 0;
        }
    }
}

static void sample(DualScaling *scaling, const Feedback *feedback) {
    const Problem *problem = scaling->context->problem;
    scaling->sampled->rounds++;
    double reach = scaling->sampled->reach;
    for (size_t j = 0; j < problem->items; j++)
        reach = larger(larger(fabs(scaling->decision[j]), fabs(feedback->decision[j])), reach);
    scaling->sampled->reach = reach;
    if (ospo_is_sparse(problem))
        add_sparse_blocks(scaling, feedback->outcome);
    for (size_t k = 0; k < ospo_dense_blocks(problem); k++)
        add_block(&scaling->blocks[k], feedback->outcome + k * problem->items, problem->items);
}

Status ospo_scaling_observe(DualScaling *scaling, const Feedback *feedback, Error *error) {
    const RuleContext *context = scaling->context;
    const Problem *problem = context->problem;
    if (context->settings.zeta.word) {
        double best = 0;
        TRY(ospo_region_solve(problem->region, feedback->outcome, feedback->offer->present,
                              scaling->decision, &best, error));
        for (size_t j = 0; j < problem->items; j++)
            best += feedback->outcome[j] * scaling->decision[j];
        scaling->best->sum += best;
        scaling->best->absolute_sum += fabs(best);
    }
    if (scaling->sampled->rounds < FIRST_SAMPLED || context->round_count % SAMPLE_PERIOD == 0)
        sample(scaling, feedback);
    return STATUS_OK;
}

/* What turns a sum over the sampled rounds into what one round's decision can make of it. */
static double per_decision(const DualScaling *scaling) {
    return (scaling->sampled->reach > 0 ? scaling->sampled->reach : 1) /
           larger(scaling->sampled->rounds, 1);
}

static double largest_reward(const DualScaling *scaling) {
    return fmax(scaling->blocks[0].largest[0], scaling->blocks[0].largest[1]) *
           per_decision(scaling);
}

double ospo_scaling_reward(const DualScaling *scaling) {
    const BestRewards *seen = scaling->best;
    const double best =
        (seen->sum > 0 ? seen->sum : seen->absolute_sum) / (double)scaling->context->round_count;
    return best > 0 ? best : largest_reward(scaling) > 0 ? largest_reward(scaling) : 1;
}

static BlockSizes sizes_of(const DualScaling *scaling, size_t resource) {
    const double rounds = scaling->sampled->rounds;
    return ospo_is_identity(scaling->context->problem) ? (BlockSizes){{rounds, 0}, {rounds, 0}}
                                                       : scaling->blocks[1 + resource];
}

/* scale: per_decision. doubt: how many times what has been seen a round may hold. */
static FaceSize measure_face(const DualScaling *scaling, size_t face, double scale, double doubt) {
    const ResourceSet *set = scaling->context->problem->set;
    const Face own = ospo_face(set, face);
    const double offset = set->offsets[face];
    double all_towards = 0, towards = 0, away = 0;
    for (size_t k = own.first; k < own.end; k++) {
        const BlockSizes sizes = sizes_of(scaling, k);
        const double weight = fabs(own.ray[k]) * scale;
        const size_t side = own.ray[k] < 0;
        all_towards += weight * sizes.total[side];
        towards += weight * sizes.largest[side];
        /* The odd negative entry, as the generator has at odd degrees, refills no budget. */
        if (sizes.total[!side] > sizes.total[side] / 2)
            away += weight * sizes.largest[!side];
    }
    FaceSize size = {offset + away, 1, doubt * all_towards <= offset};
    if (offset > 0)
        return size;
    size.unit = fmax(size.unit, LEAST_ROOM * fmax(-offset, fmax(towards, away)));
    size.unit = size.unit > 0 ? size.unit : set->size;
    size.boost = fmax(1, largest_reward(scaling) / ospo_scaling_reward(scaling));
    return size;
}

/* Where each item uses one unit of its own resource, a rare item's budget is used up in a few large
 * jumps. Its unit then goes halfway to the largest budget's, which evens out the gradients' noise.
 */
static void even_out(const ResourceSet *set, FaceSize *faces) {
    double largest = 0;
    for (size_t i = 0; i < set->ray_count; i++)
        if (set->offsets[i] > 0 && !faces[i].idle)
            largest = larger(faces[i].unit, largest);
    for (size_t i = 0; i < set->ray_count; i++)
        if (set->offsets[i] > 0 && faces[i].unit < largest)
            faces[i].unit = sqrt(faces[i].unit * largest);
}

void ospo_scaling_measure(const DualScaling *scaling, FaceSize *faces) {
    const Problem *problem = scaling->context->problem;
    /* The first few rounds may all be small ones. */
    const double doubt =
        ospo_is_identity(problem) ? 1 : 1 + pow(10 / fmax(scaling->sampled->rounds, 1), 2);
    const double scale = per_decision(scaling);
    for (size_t i = 0; i < problem->set->ray_count; i++)
        faces[i] = measure_face(scaling, i, scale, doubt);
    if (ospo_is_identity(problem))
        even_out(problem->set, faces);
}
