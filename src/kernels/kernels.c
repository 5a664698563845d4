#include "kernels/kernels.h"

#include <stdlib.h>
#include <strings.h>

#include "kernels/sets.h"

const Kernels *ospo_kernels_at(size_t at) {
    const Kernels *usable[3];
    size_t count = 0;
#ifdef __x86_64__
    bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq"))
        usable[count++] = &ospo_kernels_avx512;
    if (avx2)
        usable[count++] = &ospo_kernels_avx2;
#endif
    usable[count++] = &ospo_kernels_portable;
    return at < count ? usable[at] : NULL;
}

Status ospo_kernels_select(const Kernels **kernels, Error *error) {
    const char *wanted = getenv("OSPO_KERNEL");
    for (size_t at = 0; (*kernels = ospo_kernels_at(at)); at++)
        if (!wanted || !*wanted || strcasecmp(wanted, (*kernels)->name) == 0)
            return STATUS_OK;
    ospo_error_set(error, STATUS_BAD_INPUT, NULL, "%s", ospo_kernels_portable.name);
    for (size_t at = 0; ospo_kernels_at(at) != &ospo_kernels_portable; at++)
        ospo_error_prefix(error, "%s, ", ospo_kernels_at(at)->name);
    ospo_error_prefix(error, "OSPO_KERNEL is '%.64s', but this CPU runs only: ", wanted);
    return STATUS_BAD_INPUT;
}
