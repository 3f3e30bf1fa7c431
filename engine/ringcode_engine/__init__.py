"""Instance -> scheme -> plan -> check."""

__version__ = "1.2.0"
