"""From a request to a checked plan: the table of schemes, the planner and comparisons."""
