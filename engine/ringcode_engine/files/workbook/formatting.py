"""What a sheet shows beyond its cells' values. Rows and columns count from 0."""

from dataclasses import dataclass, field

Address = tuple[int, int]
MOST_COLUMNS = 16_384


@dataclass
class Formatting:
    errors: dict[Address, str] = field(default_factory=dict)
    unsaved: set[Address] = field(default_factory=set)
    """Formulas that have no saved value."""
    formats: dict[Address, str] = field(default_factory=dict)
    """Number formats, such as `000`."""
    displayed: dict[Address, str] = field(default_factory=dict)
    """The text of numbers, where the file keeps it."""
    struck: set[Address] = field(default_factory=set)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    merged: list[tuple[range, range]] = field(default_factory=list)
    """The rows and the columns of each merged range."""
