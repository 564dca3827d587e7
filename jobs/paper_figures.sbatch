#!/bin/bash
# The long version of the paper's two figures. From the top of the checkout, after pip install .:
#
#   sbatch jobs/paper_figures.sbatch
#   scripts/paper_figures.py --long --draw    # when every task has ended
#
# If a task runs out of time, submit it again: it goes on from its checkpoint.
#
#SBATCH --job-name=cvarisk-figures
#SBATCH --array=0-15
#SBATCH --ntasks=8
#SBATCH --time=04:00:00
#SBATCH --output=%x-%A-%a.log
set -euo pipefail

# As many as the array above has, even if only some of its tasks are submitted.
shares=16

program=${CVARISK:-build/cvarisk}
# Open MPI needs pmix. MPICH's family (Intel, Cray, MVAPICH) takes the cluster's own default.
# Set SLURM_MPI_TYPE to overrule either.
if ! grep -q 'libmpi[a-z_0-9]*\.so\.12' <(ldd "$(command -v "$program")" 2>&1); then
    export SLURM_MPI_TYPE=${SLURM_MPI_TYPE:-pmix}
fi

exec "${PYTHON:-python3}" scripts/paper_figures.py --long \
    --share "$SLURM_ARRAY_TASK_ID" "$shares" \
    --program "srun $program" "$@"
