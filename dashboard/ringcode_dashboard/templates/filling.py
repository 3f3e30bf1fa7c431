"""Files from the templates in this folder. Every value in HTML and SVG is escaped, so users' text stays text."""

from typing import Any

import jinja2

_ENVIRONMENT = jinja2.Environment(
    loader=jinja2.PackageLoader("ringcode_dashboard", "templates"),
    autoescape=jinja2.select_autoescape(["html", "svg"]),
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    keep_trailing_newline=True,
)
_ENVIRONMENT.policies["json.dumps_kwargs"] = {}  # in place of sorting the keys


def filled(template: str, **values: Any) -> str:
    return _ENVIRONMENT.get_template(template).render(values)


def macros(template: str) -> Any:
    """The macros of a template, as the functions of a module."""
    return _ENVIRONMENT.get_template(template).module
