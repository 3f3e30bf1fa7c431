"""From a declared option to its control, and so to its place in the link."""

from collections.abc import Mapping
from typing import Any

from ringcode_dashboard.pages.link import Link
from ringcode_engine.base.declarations import Declared, Option
from ringcode_engine.base.forms import Flag, Number, OneOf, Positive, Whole
from ringcode_engine.files.cells import join_sites, split_sites
from ringcode_engine.model.names import Sites

AUTOMATIC = "auto"
_MOST_WHOLE = 2**53 - 1  # a browser's numbers hold no more
_LEAST_POSITIVE = 0.001


def control(link: Link, option: Option, *, automatic: str = "", **keywords: Any) -> Any:
    """Show it, and return its value. A choice with the label `automatic` stands for none.

    The keywords go to the control. They may replace its `label`, its `name` in the link, its `default` or its `most`.
    """
    form = option.form
    keywords = {"label": option.label, "name": option.name, "help": option.help} | keywords
    if isinstance(form, Flag):
        return link.flag(**{"default": option.default} | keywords)
    if isinstance(form, Number):
        return link.number(**_number(form, option.default) | keywords)
    if isinstance(form, OneOf):
        labels = dict(zip(map(str, form.choices), form.labels, strict=True))
        labels, default = ({AUTOMATIC: automatic} | labels, AUTOMATIC) if automatic else (labels, str(option.default))
        chosen = link.choice(options=labels, default=default, **keywords)
        return next((choice for choice in form.choices if str(choice) == chosen), None)
    if isinstance(form, Sites):
        if not link.flag(form.choosing, f"limit_{option.name}", False, help=keywords.pop("help")):
            return None
        return split_sites(link.text(**keywords, placeholder="None. Put ; between sites"))
    return link.text(**keywords).strip() or None


def _number(form: Number, default: float | None) -> dict[str, Any]:
    empty = {"placeholder": "None"} if default is None else {}
    if isinstance(form, Whole):
        return {"default": default, "least": form.least, "most": min(form.most, _MOST_WHOLE)} | empty
    least = _LEAST_POSITIVE if isinstance(form, Positive) else float(form.least)
    step = 0.01 if default and default < 1 else 1.0
    default = None if default is None else float(default)
    return {"default": default, "least": least, "most": float(form.most), "step": step, "format": "%.10g"} | empty


def states(options: Declared, values: Mapping[str, Any]) -> dict[str, Any]:
    """What the controls hold, by their names in the link, when the options have these values."""
    found: dict[str, Any] = {}
    for name, value in values.items():
        form = options[name].form
        if isinstance(form, Sites):
            found |= {f"limit_{name}": value is not None, name: join_sites(list(value or ()))}
        elif isinstance(form, OneOf):
            found[name] = AUTOMATIC if value is None else str(value)
        else:
            found[name] = float(value) if form.value_type is float and value is not None else value
    return found
