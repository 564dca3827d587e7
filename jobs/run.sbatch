#!/bin/bash
# One run on several nodes. It saves before the time limit and requeues itself until it is done.
#
#   sbatch jobs/run.sbatch book.yaml --set method.tolerance=0.0005
#
# The arguments are those of `cvarisk run`. Set CVARISK if the program is not on the PATH.
#
#SBATCH --job-name=cvarisk
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%j.log

most_requeues=20

program=${CVARISK:-cvarisk}
# Open MPI needs pmix. MPICH's family (Intel, Cray, MVAPICH) takes the cluster's own default.
# Set SLURM_MPI_TYPE to overrule either.
if ! grep -q 'libmpi[a-z_0-9]*\.so\.12' <(ldd "$(command -v "$program")" 2>&1); then
    export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
fi

srun "$program" run "$@" --resume
status=$?

# Status 3 means stopped and saved. A job that scancel stopped is no longer RUNNING.
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < most_requeues)) &&
    [[ $(squeue --noheader --job "$SLURM_JOB_ID" --format %T) == RUNNING ]]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
exit "$status"
