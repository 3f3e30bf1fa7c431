"""Altair charts, as pure functions of a results folder or a plan, and the files that they become."""
