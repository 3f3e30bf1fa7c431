"""Where a sweep runs: on this machine, on a running scheduler, or on a batch system."""
