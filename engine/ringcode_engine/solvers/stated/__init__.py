"""The solvers' integer programmes with readable names, for a user to change and solve. docs/programme.md has them."""
