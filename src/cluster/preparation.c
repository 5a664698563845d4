#include "cluster/preparation.h"

#include "cluster/blas_library.h"
#include "cluster/process.h"

#define LOOK_SECONDS 0.1

static void *prepare(void *argument) {
    Preparation *self = argument;
    blas_limit_thread();
    self->status = results_prepare(&self->request, self->arena, &self->prepared, &self->error);
    return NULL;
}

Status preparation_run(Preparation *preparation, Error *error) {
    Preparation *self = preparation;
    self->request.stop = process_stop_flag();
    self->request.is_reading = &self->is_reading;
    pthread_t thread;
    TRY(thread_start(prepare, self, &thread, error));
    while (!thread_join(thread, LOOK_SECONDS)) {
        self->is_abandoned = atomic_load(self->request.stop) && atomic_load(&self->is_reading);
        if (self->is_abandoned)
            return FAIL(error, STATUS_STOPPED, "stopped");
    }
    *error = self->error;
    return self->status;
}
