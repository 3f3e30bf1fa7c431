"""Running an experiment: the work that a folder lacks, and the tasks that compute it."""
