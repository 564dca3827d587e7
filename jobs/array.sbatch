#!/bin/bash
# Many runs side by side. Each saves before the time limit and requeues itself until it is done.
#
#   sbatch --array=1-3 jobs/array.sbatch a.yaml b.yaml c.yaml    task 2 writes b.h5
#   sbatch --array=1-100 jobs/array.sbatch a.yaml                task 2 writes a-seed2.h5
#
# Options of `cvarisk run` may follow the cases. Set CVARISK if the program is not on the PATH.
#
#SBATCH --job-name=cvarisk
#SBATCH --nodes=1
#SBATCH --ntasks-per-node=4
#SBATCH --time=01:00:00
#SBATCH --signal=USR1@120
#SBATCH --requeue
#SBATCH --open-mode=append
#SBATCH --output=%x-%A-%a.log

most_requeues=20
task=${SLURM_ARRAY_TASK_ID:?submit this script with --array}

cases=()
while (($# > 0)) && [[ $1 != -* ]]; do
    cases+=("$1")
    shift
done

if ((${#cases[@]} == 1)); then
    name=$(basename "${cases[0]}")
    arguments=("${cases[0]}" --set "method.seed=$task" -o "${name%.*}-seed$task.h5")
elif ((task >= 1 && task <= ${#cases[@]})); then
    arguments=("${cases[task - 1]}")
else
    echo "Task $task has no case: there are ${#cases[@]}, numbered from 1." >&2
    exit 2
fi

program=${CVARISK:-cvarisk}
# Open MPI needs pmix. MPICH's family (Intel, Cray, MVAPICH) takes the cluster's own default.
# Set SLURM_MPI_TYPE to overrule either.
if ! grep -q 'libmpi[a-z_0-9]*\.so\.12' <(ldd "$(command -v "$program")" 2>&1); then
    export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
fi

srun "$program" run "$@" "${arguments[@]}" --resume
status=$?

# Status 3 means stopped and saved. A job that scancel stopped is no longer RUNNING.
this_task=${SLURM_ARRAY_JOB_ID}_$task
if ((status == 3 && ${SLURM_RESTART_COUNT:-0} < most_requeues)) &&
    [[ $(squeue --noheader --job "$this_task" --format %T) == RUNNING ]]; then
    scontrol requeue "$this_task"
fi
exit "$status"
