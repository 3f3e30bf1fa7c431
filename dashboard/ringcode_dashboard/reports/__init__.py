"""Tables, offline pages and LaTeX, as pure functions of a results folder or a plan."""
