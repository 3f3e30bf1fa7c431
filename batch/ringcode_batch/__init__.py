"""From an experiment to rows in a results folder, and from those to findings."""
