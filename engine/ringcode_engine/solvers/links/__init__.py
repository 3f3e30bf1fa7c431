"""The design of a ring from links. docs/design-method.md explains it."""
