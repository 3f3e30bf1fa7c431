"""Downloads that are made after the click.

Streamlit's own button sends what the page held before the click, so it misses a number that was typed but not yet
entered. An ordinary button runs the page again with that number, and the file then goes to the browser by a script.
"""

import base64
import json
import secrets
from collections.abc import Callable
from typing import Any

import streamlit as st

_WAITING = "downloads.waiting"
_SCRIPT = """<script>(() => {
  const [id, name, content] = %s;
  window.delivered ??= new Set();
  if (window.delivered.has(id)) return;
  window.delivered.add(id);
  const link = document.createElement("a");
  link.href = URL.createObjectURL(new Blob([Uint8Array.from(atob(content), letter => letter.charCodeAt(0))]));
  link.download = name;
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
})()</script>"""


def button(label: str, content: Callable[[], bytes | str], name: str, key: str, **keywords: Any) -> None:
    keywords.setdefault("icon", ":material/download:")
    if st.button(label, key=key, **keywords):
        made = content()
        encoded = base64.b64encode(made.encode() if isinstance(made, str) else made).decode()
        st.session_state[_WAITING] = [secrets.token_hex(8), name, encoded]


def deliver() -> None:
    """Comes after the page, in a place that is always there."""
    if waiting := st.session_state.pop(_WAITING, None):
        st.html(_SCRIPT % json.dumps(waiting).replace("<", "\\u003c"), unsafe_allow_javascript=True)
