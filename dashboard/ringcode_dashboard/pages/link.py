"""A page's state: controls whose values live in the address, and outlive a reload or a visit to another page.

Defaults are spelt out too, which Streamlit's own binding does not do, so a link outlives a change of default.
"""

import base64
import json
import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NoReturn
from urllib.parse import urlencode

import streamlit as st

from ringcode_dashboard.pages import memory
from ringcode_engine.base.errors import InputError, shown

MOST_PACKED, MOST_UNPACKED, MOST_TEXT = 4000, 200_000, 2000


@dataclass
class _Visit:
    page: str
    values: dict[str, Any]
    """By key: every control's value, whether it is shown or not, and whatever the page remembers."""
    asked: dict[str, str]
    """What the link that led here asks for, until a control takes it."""
    address: dict[str, str]
    shown: dict[str, Any] = field(default_factory=dict)
    """The controls that this visit has shown, to tell whether one has been changed since."""
    notices: list[str] = field(default_factory=list)


class Link:
    """Every control takes a `scope`. It has a value for each scope, such as each study, and starts at its default."""

    def __init__(self, page: str) -> None:
        self._page, self._browser, self._address = page, memory.browser(), dict[str, str]()
        address = st.query_params.to_dict()
        visit: Any = st.session_state.get("visit")
        same_page = visit is not None and visit.page == page
        if self._is_left_over(address):
            address = visit.address if same_page else {}
        changed = st.session_state.pop("visit.touched", False)
        changed |= same_page and any(st.session_state.get(key, old) != old for key, old in visit.shown.items())
        self.arrived = not same_page or (address != visit.address and not changed)
        """Whether the page has just been opened, by the menu, a link, a reload or the Back button."""
        self.opened_with: dict[str, str] = st.session_state.pop("visit.handed", address) if self.arrived else {}
        """On arrival, the parameters of the link."""
        self._visit: _Visit = self._arrive(self.opened_with, address) if self.arrived else visit
        if changed:
            self._visit.notices.clear()
        st.session_state["visit"] = self._visit

    def _is_left_over(self, address: dict[str, str]) -> bool:
        """While the page changes, a browser can still send the last page's parameters. They are no link to this one."""
        known = self._browser.views.get((self._page, frozenset(address.items()))) is not None
        return bool(address) and not known and address in list(self._browser.addresses.values())

    def _arrive(self, parameters: dict[str, str], address: dict[str, str]) -> _Visit:
        own: dict[str, dict[str, Any]] = st.session_state.setdefault("visit.latest", {})
        if parameters:
            known = self._browser.views.get((self._page, frozenset(parameters.items())))
        else:
            known = own.get(self._page, self._browser.latest.get(self._page))
        own[self._page] = dict(known or {})
        return _Visit(self._page, own[self._page], dict(parameters) if known is None else {}, address)

    def publish(self) -> None:
        """Comes last in a run."""
        visit = self._visit
        visit.address = self._browser.addresses[self._page] = dict(self._address)
        self._browser.latest[self._page] = snapshot = dict(visit.values)
        self._browser.views.put((self._page, frozenset(self._address.items())), snapshot)
        if st.query_params.to_dict() != self._address:
            st.query_params.from_dict(self._address)

    def go(self, page: str, parameters: Mapping[str, object] | None = None) -> NoReturn:
        """Open another page, as a link with these parameters would. Without any, it is as it was left."""
        self._browser.latest[self._page] = dict(self._visit.values)
        # Streamlit would first put the parameters in this page's address, and Back would then lead there.
        st.session_state["visit.handed"] = {name: _text(value) for name, value in (parameters or {}).items()}
        st.switch_page(st.session_state["pages"][page])

    @property
    def url(self) -> str:
        return f"{st.context.url or ''}?{urlencode(self._address)}"

    @property
    def shared(self) -> dict[str, Any]:
        """What this browser's pages have in common."""
        shared: dict[str, Any] = st.session_state.setdefault("visit.shared", dict(self._browser.shared))
        self._browser.shared = shared
        return shared

    @property
    def notices(self) -> list[str]:
        """What a link asked for in vain. They stay at the top of the page until a control is changed."""
        return self._visit.notices

    def keep(self, name: str, value: object) -> None:
        """Put a value in the address."""
        self._address[name] = _text(value)

    def asked(self, name: str) -> str | None:
        """A parameter of the link that led here. It is given once, and not at all if the view is remembered."""
        return self._visit.asked.pop(name, None)

    def remember(self, name: str, value: object) -> None:
        """Keep any value for as long as the server runs. It must not be changed in place afterwards."""
        self._visit.values[f"{self._page}:{name}"] = value

    def recall(self, name: str, default: Any = None) -> Any:
        return self._visit.values.get(f"{self._page}:{name}", default)

    def key(self, name: str, scope: object = None) -> str:
        return f"{self._page}.{name}" + ("" if scope is None else f".{scope}")

    def set(self, name: str, value: object, scope: object = None) -> None:
        """Change a control, from a callback or before the control is shown."""
        self.asked(name)
        st.session_state[self.key(name, scope)] = self._visit.values[self.key(name, scope)] = value

    def peek(self, name: str, scope: object = None) -> Any:
        """A choice that the page needs before it shows the control, or `None`."""
        key, visit = self.key(name, scope), self._visit
        if key in st.session_state and key in visit.shown:
            return st.session_state[key]
        return visit.asked.get(name, visit.values.get(key))

    def touch(self) -> None:
        """The callback of a control that is not one of these, so that its change is not taken for an arrival."""
        st.session_state["visit.touched"] = True

    def choice(
        self,
        label: str,
        name: str,
        options: Mapping[str, str],
        default: str | None = None,
        *,
        buttons: bool = False,
        **keywords: Any,
    ) -> str:
        """One of the options' keys. Buttons render Markdown, so users' names go in a select box only."""
        widget: Any = st.segmented_control if buttons else st.selectbox
        keywords |= {"options": list(options), "format_func": options.__getitem__} | (
            {"required": True} if buttons else {}
        )
        fallback = default if default in options else next(iter(options))
        return str(self._control(widget, label, name, fallback, str, _within(options, fallback), keywords))

    def several(
        self, label: str, name: str, options: Mapping[str, str], default: Sequence[str] = (), **keywords: Any
    ) -> list[str]:
        """Any number of the options' keys."""

        def parse(text: str) -> list[str]:
            return list(map(str, json.loads(text))) if text.startswith("[") else [key for key in text.split(",") if key]

        def fit(keys: list[str]) -> list[str]:
            return [key for key in dict.fromkeys(keys) if key in options]

        keywords |= {"options": list(options), "format_func": options.__getitem__}
        return list(self._control(st.multiselect, label, name, fit(list(default)), parse, fit, keywords))

    def number(
        self, label: str, name: str, default: Any, least: Any, most: Any, *, slider: bool = False, **keywords: Any
    ) -> Any:
        """A number of the type of `least`. With a default of `None`, it may be left empty."""

        def parse(text: str) -> Any:
            return None if text == "none" else type(least)(text[:30])

        def fit(value: Any) -> Any:
            return default if value is None or not math.isfinite(value) else min(max(value, least), most)

        keywords |= {"min_value": least, "max_value": most} | ({"value": None} if default is None else {})
        return self._control(st.slider if slider else st.number_input, label, name, default, parse, fit, keywords)

    def flag(self, label: str, name: str, default: bool, **keywords: Any) -> bool:
        return bool(
            self._control(st.checkbox, label, name, default, {"yes": True, "no": False}.__getitem__, bool, keywords)
        )

    def text(self, label: str, name: str, default: str = "", *, lines: bool = False, **keywords: Any) -> str:
        """Text that is empty, or too long for an address, is only remembered."""

        def fit(value: str | None) -> str:
            return default if value is None else value

        text = str(self._control(st.text_area if lines else st.text_input, label, name, default, str, fit, keywords))
        if len(text) > MOST_TEXT or not (text or default):
            del self._address[name]
        return text

    def _control(
        self,
        widget: Callable[..., Any],
        label: str,
        name: str,
        default: Any,
        parse: Callable[[str], Any],
        fit: Callable[[Any], Any],
        keywords: dict[str, Any],
    ) -> Any:
        key, visit = self.key(name, keywords.pop("scope", None)), self._visit
        if key in st.session_state and key in visit.shown:
            value = fit(st.session_state[key])
        elif (text := self.asked(name)) is not None:
            value = self._linked(label, text, default, parse, fit)
        else:
            value = fit(visit.values.get(key, default))
        if key not in st.session_state or st.session_state[key] != value or key not in visit.shown:
            st.session_state[key] = value
        visit.values[key] = visit.shown[key] = value = widget(label, key=key, **keywords)
        self.keep(name, value)
        return value

    def _linked(
        self, label: str, text: str, default: Any, parse: Callable[[str], Any], fit: Callable[[Any], Any]
    ) -> Any:
        try:
            value = fit(wanted := parse(text))
        except (ValueError, KeyError, OverflowError, RecursionError):
            value, wanted = default, text
        if value != wanted:
            self.notices.append(
                f"This link sets {label} to {shown(text)}, which is not available here. "
                f"It is set to {shown(_text(value))} instead."
            )
        return value


def _within(options: Mapping[str, str], fallback: object) -> Callable[[Any], Any]:
    return lambda value: value if value in options else fallback


def _text(value: object) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return json.dumps(value) if any("," in key or key.startswith("[") for key in value) else ",".join(value)
    return "none" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value)


def packed(text: str) -> str | None:
    """Text in a form that fits a URL, if it is small enough."""
    code = base64.urlsafe_b64encode(zlib.compress(text.encode(), 9)).decode().rstrip("=")
    return code if len(code) <= MOST_PACKED and len(text) <= MOST_UNPACKED else None


def unpacked(code: str) -> bytes:
    inflater = zlib.decompressobj()
    try:
        content = inflater.decompress(base64.urlsafe_b64decode(code + "=="), MOST_UNPACKED)
    except (ValueError, zlib.error):
        content = b""
    if not inflater.eof:
        raise InputError("The ring in this link is damaged or cut short. Ask for the whole link again.")
    return content
