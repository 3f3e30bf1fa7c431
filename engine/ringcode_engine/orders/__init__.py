"""A plan as the tables that one orders and installs from."""
