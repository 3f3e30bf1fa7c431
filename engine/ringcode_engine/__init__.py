"""Instance -> scheme -> plan -> check."""

__version__ = "1.0.0"
