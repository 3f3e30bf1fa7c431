"""Stating a PuLP problem, with names that are numbers for ringcode's own use or words for a person to read."""

import itertools
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any

LONGEST_NAME = 90  # PuLP writes no LP file with a name of over 100 letters


class Statement:
    """Each variable and row has a kind, and the things that it is about."""

    def __init__(self, problem: Any, words: Callable[[Any], str] | None = None, digits: int = 6) -> None:
        """`words` says what a thing is called. Without it, the variables are numbered.

        PuLP 3 orders the columns by name, and the solver's path depends on their order, and so on the `digits`.
        """
        self.problem, self._words, self._digits = problem, words, digits
        self._numbers, self._uses = itertools.count(), Counter[str]()

    def variable(self, kind: str, about: Iterable[Any], least: float, most: float | None, whole: bool = True) -> Any:
        name = self._name(kind, about) or f"{kind}_{next(self._numbers):0{self._digits}}"
        return self.problem.add_variable(name, least, most, "Integer" if whole else "Continuous")

    def row(self, kind: str, about: Iterable[Any], constraint: Any) -> None:
        self.problem.addConstraint(constraint, self._name(kind, about))

    def _name(self, kind: str, about: Iterable[Any]) -> str | None:
        """In the letters that every solver reads. Names that would be alike get a number after two underscores."""
        if self._words is None:
            return None
        text = unicodedata.normalize("NFKD", " ".join([kind, *map(self._words, about)]))
        signs = (sign if sign.isascii() else "" if unicodedata.combining(sign) else f"u{ord(sign):x}" for sign in text)
        name = "_".join(re.findall("[A-Za-z0-9]+", "".join(signs)))[:LONGEST_NAME].rstrip("_")
        self._uses[name] += 1
        return name if self._uses[name] == 1 else f"{name}__{self._uses[name]}"
