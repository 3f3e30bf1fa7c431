#!/usr/bin/env bash
# Runs the client as a small job of its own, so that it outlives your login:
#
#     sbatch sweep.sbatch paper --trials 1000000 --cluster cluster.toml
#
# If it runs out of time, submit the same line again. On PBS, use the matching #PBS lines.
#SBATCH --job-name=ringcode-client
#SBATCH --cpus-per-task=1
#SBATCH --mem=2G
#SBATCH --time=24:00:00
#SBATCH --signal=B:TERM@60
#SBATCH --output=ringcode-%j.log

# Or the workers' jobs would inherit this job's memory request beside their own.
unset SLURM_MEM_PER_NODE SLURM_MEM_PER_CPU
exec ringcode sweep "$@"
