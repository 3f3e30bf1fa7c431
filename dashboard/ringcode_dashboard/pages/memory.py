"""What each browser last had on each page, kept by the server so that a reload or a visit elsewhere loses nothing.

A cookie tells browsers apart. The address alone could not, since people pass it on.
"""

import re
import secrets
import threading
from collections import OrderedDict
from typing import Any, Generic, TypeVar

import streamlit as st

COOKIE = "ringcode_browser"
MOST_BROWSERS, MOST_VIEWS = 200, 30
# Streamlit adds a step to the history for every change of the address. Back should lead to the previous page.
_SCRIPT = """<script>
document.cookie = "%s; path=/; SameSite=Strict";
window.pushPage ??= history.pushState.bind(history);
history.pushState = (state, title, address) => {
  const next = new URL(address, location.href);
  if (next.pathname !== location.pathname) window.pushPage(state, title, address);
  else if (next.search) history.replaceState(state, title, address);
};
</script>"""
Key = TypeVar("Key")
Value = TypeVar("Value")
Address = frozenset[tuple[str, str]]
"""The parameters of a page's address."""


class Recent(Generic[Key, Value]):
    """The entries that were stored last. Sessions run in threads of their own."""

    def __init__(self, most: int) -> None:
        self._most, self._entries, self._lock = most, OrderedDict[Key, Value](), threading.Lock()

    def get(self, key: Key) -> Value | None:
        return self._entries.get(key)

    def put(self, key: Key, value: Value) -> Value:
        with self._lock:
            self._entries[key] = value
            self._entries.move_to_end(key)
            while len(self._entries) > self._most:
                self._entries.popitem(last=False)
        return value


class Browser:
    def __init__(self) -> None:
        self.latest: dict[str, dict[str, Any]] = {}
        """Each page's values, as they were last seen."""
        self.addresses: dict[str, dict[str, str]] = {}
        """Each page's last address."""
        self.views: Recent[tuple[str, Address], dict[str, Any]] = Recent(MOST_VIEWS)
        """The same by page and address, for a reload, the Back button and a second tab."""
        self.shared: dict[str, Any] = {}
        """What several pages have in common."""


def browser() -> Browser:
    if "browser" not in st.session_state:
        name = st.context.cookies.get(COOKIE)
        st.session_state["browser"] = name if re.fullmatch("[0-9a-f]{32}", str(name)) else secrets.token_hex(16)
    name = st.session_state["browser"]
    return _browsers().put(name, _browsers().get(name) or Browser())


def script() -> str:
    browser()
    return _SCRIPT % f"{COOKIE}={st.session_state['browser']}"


@st.cache_resource(show_spinner=False)
def _browsers() -> Recent[str, Browser]:
    return Recent(MOST_BROWSERS)
