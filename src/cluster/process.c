#include "cluster/process.h"

#include <cblas.h>
#include <dlfcn.h>
#include <string.h>

void process_use_one_blas_thread(void) {
    openblas_set_num_threads(1);
    /* OpenBLAS's own fork handler. A build without threads has neither it nor a pool. */
    void *symbol = dlsym(RTLD_DEFAULT, "blas_thread_shutdown_");
    if (symbol) {
        int (*end_pool)(void) = NULL;
        memcpy((void *)&end_pool, (const void *)&symbol, sizeof end_pool);
        end_pool();
    }
}
