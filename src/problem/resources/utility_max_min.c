/* u(v) = the least of y_k v_k, over the resources whose y_k is not 0: the max-min fairness of
 * Balseiro, Lu and Mirrokni. Its dual is a mixture of the corners -y_k e_k. */
#include "problem/kinds.h"

/* The first resource at which the least is reached. */
static size_t worst_off(const Utility *utility, const double *v) {
    const double *corners = utility->corners;
    size_t worst = 0;
    for (size_t k = 1; k < utility->resources; k++)
        if (corners[worst] == 0 ||
            (corners[k] != 0 && corners[k] * v[k] > corners[worst] * v[worst]))
            worst = k;
    return worst;
}

static double value(const Utility *utility, const double *v) {
    const size_t k = worst_off(utility, v);
    return 0 - utility->corners[k] * v[k]; /* never -0 */
}

/* Any point at which all the y_k v_k are equal will do. This one keeps their mean. */
static void support(const Utility *utility, const double *lambda, const double *near,
                    double *point) {
    (void)lambda;
    const double *corners = utility->corners;
    const double level =
        ospo_dot(corners, near, utility->resources) / (double)ospo_count_corners(utility);
    for (size_t k = 0; k < utility->resources; k++)
        point[k] = corners[k] != 0 ? level / corners[k] : near[k];
}

static void slope(const Utility *utility, const double *v, double *lambda) {
    const size_t worst = worst_off(utility, v);
    for (size_t k = 0; k < utility->resources; k++)
        lambda[k] = k == worst ? utility->corners[k] : 0;
}

Status ospo_max_min_create(const Context *context, const ProblemSettings *settings,
                           size_t resources, Utility **utility, Error *error) {
    static const UtilityOps ops = {value, NULL, support, slope};
    if (settings->utility.prices.columns == 0)
        return REFUSE(error, "utility.kind", "the max_min utility needs utility.prices");
    *utility = NEW(context->arena, Utility, 1);
    double *corners = NEW(context->arena, double, resources);
    double *low = NEW(context->arena, double, resources);
    double *high = NEW(context->arena, double, resources);
    TRY(ospo_arena_check(context->arena, error));
    for (size_t k = 0; k < resources; k++) {
        corners[k] = 0 - ospo_entry(&settings->utility.prices, k, 0);
        low[k] = fmin(corners[k], 0);
        high[k] = fmax(corners[k], 0);
    }
    **utility = (Utility){&ops, resources, low, high, .corners = corners};
    if (ospo_count_corners(*utility) == 0)
        return REFUSE(error, "utility.prices",
                      "max_min leaves out a resource whose price is 0, and so has none left; "
                      "use utility.kind: none");
    return STATUS_OK;
}
