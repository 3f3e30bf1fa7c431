"""Options as a page's messages name them."""

from collections.abc import Mapping
from typing import Any, ClassVar

from ringcode_engine.base.declarations import Declared
from ringcode_engine.base.forms import OneOf
from ringcode_engine.base.messages import KEYS, Kind, Wording
from ringcode_engine.base.values import as_list


class ControlNames(Wording):
    """How a page names options: by the labels of its controls. Any that it lacks are named as keys."""

    advice: ClassVar[Mapping[Kind, str]] = {}

    def __init__(self, options: Declared, *, writes_keys: bool = False) -> None:
        """A page `writes_keys` if its controls fill in a file."""
        self._options, self._writes_keys = options, writes_keys

    def for_keys(self) -> Wording:
        return self if self._writes_keys else KEYS

    def named(self, option: str, value: Any) -> str:
        if option not in self._options:
            return KEYS.named(option, value)
        label = f'"{self._options[option].label}"'
        if value is None or value is True:
            return label
        return f"{label} off" if value is False else f"{label} = {self._shown(option, value)}"

    def give(self, option: str, value: Any) -> str:
        if option not in self._options:
            return KEYS.give(option, value)
        label = self.named(option, None)
        if isinstance(value, bool):
            return f"{'tick' if value else 'untick'} {label}"
        return f"set {label}" if value is None else f"set {label} to {self._shown(option, value)}"

    def drop(self, option: str, value: Any) -> str:
        if isinstance(value, bool):
            return self.give(option, not value)
        is_choice = option in self._options and isinstance(self._options[option].form, OneOf)
        return f"{'change' if is_choice else 'clear'} {self.named(option, None)}"

    def _shown(self, option: str, value: Any) -> str:
        form = self._options[option].form
        if isinstance(form, OneOf):
            return f'"{form.labels[form.choices.index(value)]}"'
        return ", ".join(map(str, as_list(value)))
