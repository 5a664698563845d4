# shellcheck shell=bash disable=SC2034
# What differs from one cluster to the next. Edit this file, or copy it and set OSPO_SITE to the
# copy. It is read on the login node and again in the job, so it may also export variables.

# Given to `module load`: the ones that ospo was built with, such as (gcc openmpi hdf5 openblas).
OSPO_MODULES=()

# Empty for the cluster's default.
OSPO_ACCOUNT=${OSPO_ACCOUNT:-}
OSPO_PARTITION=${OSPO_PARTITION:-}

# For every job, such as (--time=4:00:00 --qos=normal). Options after `--` take precedence.
OSPO_SBATCH_OPTIONS=()

# srun, which runs with --mpi=pmix; or mpirun, where `srun --mpi=list` shows no pmix.
OSPO_LAUNCHER=${OSPO_LAUNCHER:-srun}
OSPO_LAUNCHER_OPTIONS=()

# `root` where results go to NFS, or to another file system that is unsafe for parallel writes.
OSPO_IO=${OSPO_IO:-}
