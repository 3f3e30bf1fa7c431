"""The public face of ringcode."""
