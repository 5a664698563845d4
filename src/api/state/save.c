/* The public API: saving. */
#include "api/api.h"
#include "api/state/format.h"

static Status save(const ospo_policy *policy, void **bytes, size_t *size, Error *error) {
    const bool has_oracle = policy->oracle.solve != NULL;
    size_t most = 4;
    for (const ArenaBlock *block = policy->arena.newest; block; block = block->next)
        most++;
    SCOPED Arena scratch = {0};
    Parts saved = {NEW(&scratch, Part, most), 0};
    Blob settings;
    TRY(ospo_api_spell_out(&policy->settings, has_oracle, &scratch, &settings, error));
    saved.parts[saved.count++] = ospo_part_whole(PART_SETTINGS, settings);
    if (policy->region.size > 0)
        saved.parts[saved.count++] = ospo_part_whole(PART_REGION, policy->region);
    if (policy->packed_forecast.size > 0)
        saved.parts[saved.count++] = ospo_part_whole(PART_FORECAST, policy->packed_forecast);
    if (has_oracle)
        saved.parts[saved.count++] = (Part){.name = PART_ORACLE};
    for (const ArenaBlock *block = policy->arena.newest; block; block = block->next)
        if (block->name && block->size > 0)
            saved.parts[saved.count++] =
                ospo_part_trimmed(block->name, (Blob){block->bytes, block->size});
    return ospo_state_write(&saved, bytes, size, error);
}

ospo_status ospo_save(const ospo_policy *policy, void **bytes, size_t *size, ospo_error *error) {
    if (bytes)
        *bytes = NULL;
    if (!policy || !bytes || !size)
        return ospo_api_report(OSPO_BAD_INPUT, "policy, bytes or size is NULL", error);
    if (policy->broken)
        return ospo_api_report(OSPO_FAILED, BROKEN_MESSAGE, error);
    Error cause;
    return ospo_api_finish(save(policy, bytes, size, &cause), &cause, error);
}
