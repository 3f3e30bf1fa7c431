"""A table as plain data."""

from typing import Any

Rows = list[dict[str, Any]]
"""Each row has a value for each column, by the column's name."""
