"""A plan's legends as HTML, which wraps on a narrow page where Vega's would be cut off."""

from ringcode_dashboard.figures.figure import Spec
from ringcode_dashboard.figures.plans.ring import MOST_IN_LEGEND
from ringcode_dashboard.templates.filling import macros

_TITLES = {"Port": "", "Fibre": "", "Channel": "Wavelengths:"}


def take_key(spec: Spec) -> tuple[Spec, str]:
    """A picture of a plan without its legends, and the same legends as HTML. Any other chart stays as it is."""
    fills = (layer.get("encoding", {}).get("fill", {}) for layer in spec.get("layer", ()))
    scales = {fill["title"]: fill["scale"] for fill in fills if fill.get("title") in _TITLES}
    if not scales:
        return spec, ""
    legends = {
        title: (heading, list(zip(scales[title]["domain"], scales[title]["range"], strict=True)))
        for title, heading in _TITLES.items()
        if title in scales
    }
    key = macros("parts.html").key(legends, MOST_IN_LEGEND)
    return spec | {"layer": list(map(_without_legends, spec["layer"]))}, str(key)


def _without_legends(layer: Spec) -> Spec:
    channels = layer.get("encoding", {})
    hidden = {name: channel | {"legend": None} for name, channel in channels.items() if "legend" in channel}
    return layer | {"encoding": channels | hidden}
