"""The Planner's work that has no place of its own in the address: tables as edited, uploads, and a plan in service."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import streamlit as st

from ringcode_dashboard.pages.link import Link

MOST_EARLIER = 20
"""How many earlier states are kept to go back to. Each may hold a file."""
ROUND = "round"
"""A drawer's token, which changes whenever its ring is replaced."""
_NAME = "planner.work"


@dataclass(frozen=True)
class File:
    name: str
    content: bytes
    upload: str | None = None
    """Tells two uploads of the same file apart."""


class SavedWork:
    """Values by name, in drawers. They outlive a reload, another page, and a link that brings another ring."""

    def __init__(self, link: Link, drawer: str = "page") -> None:
        self.link, self.drawer = link, drawer
        if link.recall(_NAME) is None:
            link.remember(_NAME, link.shared.get(_NAME, {}))
            self.put("keeping", False)  # a link's ring is not planned around this browser's plan unasked

    def of(self, drawer: str) -> "SavedWork":
        return SavedWork(self.link, drawer)

    @property
    def values(self) -> dict[str, Any]:
        return dict(self.link.recall(_NAME).get(self.drawer, {}))

    def hold(self, values: Mapping[str, Any]) -> None:
        """Replace all of the drawer's values. It is one step, since Streamlit may cut a run short at any time."""
        drawers = self.link.recall(_NAME) | {self.drawer: values}
        self.link.remember(_NAME, drawers)
        self.link.shared[_NAME] = drawers

    def get(self, name: str, default: Any = None) -> Any:
        return self.values.get(name, default)

    def put(self, name: str, value: object, default: object = None) -> None:
        """A value that is the default is not held, so the drawer has just what has been changed."""
        others = {other: old for other, old in self.values.items() if other != name}
        self.hold(others if value == default else others | {name: value})

    def field(self, widget: Callable[..., Any], label: str, name: str, default: Any, **keywords: Any) -> Any:
        """A control for this round alone. A browser that lags may still send the last round's value, in vain."""
        return self.control(widget, label, name, default, only_in=self.get(ROUND, ""), **keywords)

    def control(
        self,
        widget: Callable[..., Any],
        label: str,
        name: str,
        default: Any,
        only_in: str | None = None,
        **keywords: Any,
    ) -> Any:
        key, value = f"{_NAME}.{self.drawer}.{name}.{only_in}", self.get(name, default)
        if self.link.arrived or key not in st.session_state or st.session_state[key] != value:
            st.session_state[key] = value

        def changed() -> None:
            self.link.touch()
            if only_in in (None, self.get(ROUND, "")):
                self.put(name, st.session_state[key], default)

        return widget(label, key=key, on_change=changed, **keywords)

    def button(self, label: str, name: str, action: Callable[[], None], **keywords: Any) -> None:
        def clicked() -> None:
            self.link.touch()
            action()

        st.button(label, key=f"{_NAME}.{self.drawer}.{name}", on_click=clicked, **keywords)

    def upload(self, label: str, name: str, take: Callable[[File | None], None], **keywords: Any) -> File | None:
        """`take` is given each new file to hold under this name, or `None` when the file is removed."""
        file: File | None = self.get(name)
        turn = f"{_NAME}.{name}.turn"
        key = f"{turn}.{st.session_state.setdefault(turn, 0)}"
        listed = st.session_state.get(key)
        if listed and listed.file_id != (file and file.upload):  # only a new control can be made to list no file
            st.session_state[turn] += 1
            key, listed = f"{turn}.{st.session_state[turn]}", None

        def changed() -> None:
            self.link.touch()
            new = st.session_state[key]
            take(File(new.name, new.getvalue(), new.file_id) if new else None)

        st.file_uploader(label, key=key, on_change=changed, **keywords)
        if file and file.upload and not listed:  # a reload empties the control, and with it goes its own button
            self.button("Remove the file", f"{name}.remove", lambda: take(None), icon=":material/close:")
        return file
