#include "policy/preset.h"

#include "policy/method.h"

/* clang-format off */
#define TUNED_TRAINING \
    {"loss", "log_link"}, {"duals.memory", "auto"}, {"duals.guard", "1.5"}, TUNED_NETWORK
/* clang-format on */

static const PresetKey TUNED_OF_1_0[] = {
    TUNED_TRAINING, {"schedule.beta", "1.5"}, {"model", "mlp"}, {"duals.rule", "resolve"}, {0}};
static const PresetKey TUNED_OF_1_1[] = {
    TUNED_TRAINING, {"schedule.beta", "auto"}, {"model", "blend"}, {"duals.rule", "auto"}, {0}};
static const PresetKey TUNED[] = {TUNED_TRAINING,
                                  {"schedule.beta", "auto"},
                                  {"model", "robust_blend"},
                                  {"duals.rule", "marginal"},
                                  {0}};

const Preset ospo_tuned_of_1_0 = {"tuned", TUNED_OF_1_0};

static const Preset PRESETS[] = {
    {"tuned", TUNED},
    {"tuned_v1", TUNED_OF_1_0},
    {"tuned_v2", TUNED_OF_1_1},
};

const Preset *ospo_preset_named_by(int loss) {
    const int count = sizeof PRESETS / sizeof *PRESETS, at = loss - METHOD_FIRST_PRESET;
    return at >= 0 && at < count ? &PRESETS[at] : NULL;
}

Status ospo_preset_apply(const Preset *preset, const OptionGroup *groups, void *settings,
                         Arena *arena, Error *error) {
    for (OptionWalk walk = {.group = groups}; ospo_options_next(&walk);) {
        const Option *option = walk.field.option;
        if (ospo_preset_fixes(option))
            TRY(ospo_options_set(groups, settings, option->key, option->initial, arena, error));
    }
    for (const PresetKey *set = preset->keys; set->key; set++)
        TRY(ospo_options_set(groups, settings, set->key, set->value, arena, error));
    return STATUS_OK;
}
