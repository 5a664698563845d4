#include "cluster/provenance.h"

#include <glpk.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <yaml.h>

#include "cluster/blas_library.h"
#include "commit.h"
#include "kernels/kernels.h"

enum { BUILD_ID_BYTES = 8 };

typedef struct {
    char text[HOST_NAME_MAX + 1];
} Word;

static size_t aligned(size_t size) {
    return (size + 3) / 4 * 4;
}

static void search_notes(const unsigned char *at, size_t size, char *build) {
    ElfW(Nhdr) note;
    for (const unsigned char *end = at + size; at + sizeof note <= end;
         at += sizeof note + aligned(note.n_namesz) + aligned(note.n_descsz)) {
        memcpy(&note, at, sizeof note);
        if (note.n_type != NT_GNU_BUILD_ID)
            continue;
        const unsigned char *bytes = at + sizeof note + aligned(note.n_namesz);
        for (size_t k = 0; k < note.n_descsz && k < BUILD_ID_BYTES; k++)
            snprintf(build + 2 * k, 3, "%02x", bytes[k]);
    }
}

/* Finds the start of the linker's hash of the executable, which tells builds of one commit apart.
 * The first object is the executable, which holds all of ospo's code. */
static int search_executable(struct dl_phdr_info *object, size_t size, void *build) {
    (void)size;
    for (const ElfW(Phdr) *part = object->dlpi_phdr; part < object->dlpi_phdr + object->dlpi_phnum;
         part++)
        if (part->p_type == PT_NOTE)
            search_notes((const unsigned char *)(object->dlpi_addr + part->p_vaddr), part->p_memsz,
                         build);
    return 1;
}

Status provenance_of_process(Run *run, Error *error) {
    memset(run, 0, sizeof *run);
    const Kernels *kernels = NULL;
    TRY(ospo_kernels_select(&kernels, error));
    struct tm utc;
    strftime(run->time, sizeof run->time, "%FT%TZ", gmtime_r(&(time_t){time(NULL)}, &utc));
    const char *job = getenv("SLURM_JOB_ID");
    snprintf(run->slurm_job, sizeof run->slurm_job, "%s", job ? job : "");
    snprintf(run->kernel, sizeof run->kernel, "%s", kernels->name);
    snprintf(run->ospo_version, sizeof run->ospo_version, "%s", OSPO_VERSION);
    snprintf(run->git_commit, sizeof run->git_commit, "%s", OSPO_COMMIT);
    snprintf(run->build, sizeof run->build, "unknown");
    dl_iterate_phdr(search_executable, run->build);
    char mpi[MPI_MAX_LIBRARY_VERSION_STRING] = "";
    MPI_Get_library_version(mpi, &(int){0});
    mpi[strcspn(mpi, ",\n")] = '\0';
    for (char *tab = mpi; (tab = strchr(tab, '\t'));)
        *tab = ' ';
    unsigned hdf5[3] = {0};
    H5get_libversion(&hdf5[0], &hdf5[1], &hdf5[2]);
    snprintf(run->libraries, sizeof run->libraries,
             "%.48s; HDF5 %u.%u.%u; %.110s; GLPK %.12s; libyaml %.12s", mpi, hdf5[0], hdf5[1],
             hdf5[2], blas_name().text, glp_version(), yaml_get_version_string());
    return STATUS_OK;
}

static int compare_words(const void *one, const void *other) {
    return strverscmp(one, other);
}

/* Lists the distinct words of all ranks in the root's `list`, and returns their number. */
static int32_t gather_distinct(const World *world, const Word *mine, Word *all, char *list,
                               size_t size) {
    MPI_Request request = MPI_REQUEST_NULL;
    MPI_Igather(mine, sizeof *mine, MPI_BYTE, all, sizeof *mine, MPI_BYTE, ROOT, MPI_COMM_WORLD,
                &request);
    world_wait(&request);
    if (world->rank != ROOT)
        return 0;
    qsort(all, (size_t)world->size, sizeof *all, compare_words);
    memset(list, 0, size);
    int32_t count = 0;
    size_t used = 0;
    for (int rank = 0; rank < world->size; rank++) {
        if (rank > 0 && strcmp(all[rank].text, all[rank - 1].text) == 0)
            continue;
        const char *comma = count++ > 0 ? "," : "";
        if (used + strlen(all[rank].text) + sizeof ",,..." <= size) {
            used += (size_t)snprintf(list + used, size - used, "%s%s", comma, all[rank].text);
        } else if (used < size) {
            snprintf(list + used, size - used, "%s...", comma);
            used = size;
        }
    }
    return count;
}

Status provenance_gather(const World *world, Arena *arena, Run *run, Error *error) {
    Word *all = NEW(arena, Word, world->rank == ROOT ? (size_t)world->size : 1);
    Status status = all ? provenance_of_process(run, error) : ospo_arena_check(arena, error);
    TRY(world_agree(world, status, error));
    Word word = {{0}};
    gethostname(word.text, HOST_NAME_MAX);
    run->nodes = gather_distinct(world, &word, all, run->hosts, sizeof run->hosts);
    run->ranks = world->size;
    snprintf(word.text, sizeof word.text, "%s", run->kernel);
    gather_distinct(world, &word, all, run->kernel, sizeof run->kernel);
    return STATUS_OK;
}
