#!/bin/bash
# Times one case on 1, 2, 4, ... of the job's ranks, and then on all of them.
#
#   sbatch --nodes=8 jobs/scaling.sbatch book.yaml --set method.tolerance=0.002
#
# The arguments are those of `cvarisk run`. Set FEWEST_RANKS if one rank would take too long, and
# CVARISK if the program is not on the PATH. The table goes to the log; each run's results and
# statistics go to the folder scaling-JOB.
#
#SBATCH --job-name=cvarisk-scaling
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=8
#SBATCH --exclusive
#SBATCH --time=01:00:00
#SBATCH --output=%x-%j.log

set -euo pipefail

program=${CVARISK:-cvarisk}
# Open MPI needs pmix. MPICH's family (Intel, Cray, MVAPICH) takes the cluster's own default.
# Set SLURM_MPI_TYPE to overrule either.
if ! grep -q 'libmpi[a-z_0-9]*\.so\.12' <(ldd "$(command -v "$program")" 2>&1); then
    export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
fi

folder=scaling-$SLURM_JOB_ID
mkdir -p "$folder"

per_node=$(((SLURM_NTASKS + SLURM_JOB_NUM_NODES - 1) / SLURM_JOB_NUM_NODES))
counts=()
for ((ranks = ${FEWEST_RANKS:-1}; ranks < SLURM_NTASKS; ranks *= 2)); do
    counts+=("$ranks")
done
counts+=("$SLURM_NTASKS")

printf '%6s %10s %9s %11s\n' ranks seconds speed-up efficiency
for ranks in "${counts[@]}"; do
    log=$folder/$ranks.log
    if ! srun --ntasks="$ranks" --nodes=$(((ranks + per_node - 1) / per_node)) \
        "$program" run "$@" -o "$folder/$ranks.h5" --force --stats &>"$log"; then
        cat "$log" >&2
        exit 1
    fi
    seconds=$(awk '$1 == "in" && $2 == "all" { print $3 }' "$log")
    : "${first_seconds:=$seconds}"
    LC_ALL=C awk -v n="$ranks" -v t="$seconds" -v n0="${counts[0]}" -v t0="$first_seconds" \
        'BEGIN { printf "%6d %10.2f %9.2f %10.0f%%\n", n, t, t0 / t, 100 * t0 * n0 / (t * n) }'
done
