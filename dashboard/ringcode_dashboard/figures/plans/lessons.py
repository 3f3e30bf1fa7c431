"""Charts for the worked examples."""

from typing import Any

import altair as alt
import pandas as pd

from ringcode_dashboard.figures.figure import COLOURS, INK, Figure, inline
from ringcode_dashboard.figures.marks import layers
from ringcode_dashboard.wording.words import scheme_name
from ringcode_engine.model.options import Options
from ringcode_engine.model.trials import Trials
from ringcode_engine.planning.schemes import SCHEMES
from ringcode_engine.samples.examples import one_group
from ringcode_engine.samples.multicast import Multicast

SIZES, RATES = range(2, 13), range(1, 9)
_BOX = "M-.85,-.32H.85Q1,-.32 1,-.17V.17Q1,.32 .85,.32H-.85Q-1,.32 -1,.17V-.17Q-1,-.32 -.85,-.32Z"


def saving_map_figure(scheme: str, g: int, n: int, r: int) -> Figure:
    """The ports that coding saves one group, for every size and rate, with the chosen one framed."""
    count, topology = SCHEMES[scheme].count, SCHEMES[scheme].topologies[0]
    assert count is not None
    rows = []
    for size, rate in ((size, rate) for size in SIZES for rate in RATES):
        trials = Trials.of(one_group(size, rate, g, hub=topology == "hub"), topology)
        uncoded, coded = (int(count(trials, Options(topology, coding)).ports[0]) for coding in (False, True))
        rows.append({"n": size, "r": rate, "uncoded": uncoded, "coded": coded, "saved": uncoded - coded})
    data = pd.DataFrame(rows)
    base = alt.Chart().encode(
        x=alt.X("n:O", title="Members, n", axis=alt.Axis(labelAngle=0)),
        y=alt.Y("r:O", title="Rate of each, r (units)", sort="descending"),
    )
    saving = base.transform_filter(alt.datum.saved > 0)
    chart = layers(
        data,
        base.mark_rect(fill="transparent", stroke="#999999", strokeOpacity=0.3).encode(
            tooltip=["uncoded:Q", "coded:Q"]
        ),
        saving.mark_rect(color=COLOURS[4]).encode(
            opacity=alt.Opacity("saved:Q", scale=alt.Scale(range=[0.25, 0.7]), legend=None)
        ),
        saving.mark_text(color=INK, fontSize=12).encode(text="saved:Q"),
        base.transform_filter((alt.datum.n == n) & (alt.datum.r == r)).mark_rect(
            fill=None, stroke=COLOURS[1], strokeWidth=4
        ),
        height=240,
    )
    caption = (
        f"A filled cell gives the ports that coding saves one group with the scheme {scheme_name(scheme)}. "
        f"An empty cell saves none. The frame marks n = {n}, r = {r}."
    )
    return Figure("where-coding-saves", f"Ports saved by coding, at g = {g}", caption, chart, data)


def multicast_figure(run: Multicast, step: int) -> Figure:
    """Step 1 lights the feeds into the splitters, and step 2 the sinks' taps."""
    nodes = [
        ("Source", 1, 2),
        *((f"Splitter {i + 1}", i, 1) for i in range(3)),
        *((f"Sink {i + 1}", i, 0) for i in range(3)),
    ]
    links = [(1, 2, splitter, 1, ", ".join(words), 1) for splitter, words in enumerate(run.feeds) if words]
    for sink, taps in enumerate(run.taps):
        for splitter in dict.fromkeys(splitter for splitter, _ in taps):
            links.append((splitter, 1, sink, 0, ", ".join(word for at, word in taps if at == splitter), 2))
    data = pd.DataFrame(links, columns=["x", "y", "x2", "y2", "carries", "step"])
    frame = data.assign(
        strength=[1 if own <= step else 0.15 for own in data["step"]],
        label_x=0.3 * data["x"] + 0.7 * data["x2"],
        label_y=0.3 * data["y"] + 0.7 * data["y2"],
    )
    across, up = alt.Scale(domain=[-0.4, 2.4], nice=False), alt.Scale(domain=[-0.2, 2.2], nice=False)

    def at(prefix: str = "") -> dict[str, Any]:
        return {"x": alt.X(f"{prefix}x:Q", scale=across, axis=None), "y": alt.Y(f"{prefix}y:Q", scale=up, axis=None)}

    lines = alt.Chart().encode(opacity=alt.Opacity("strength:Q", scale=None))
    places = alt.Chart(inline(pd.DataFrame(nodes, columns=["name", "x", "y"]))).encode(**at())
    rightwards = "datum.x2 > datum.x || datum.x2 == 2"  # the outer lines have their names on the outside
    side: dict[str, Any] = {
        "align": alt.expr(f"{rightwards} ? 'left' : 'right'"),
        "dx": alt.expr(f"{rightwards} ? 8 : -8"),
    }
    chart = layers(
        frame,
        lines.mark_rule(color=COLOURS[4], strokeWidth=2).encode(x2="x2:Q", y2="y2:Q", **at()),
        lines.mark_text(fontSize=13, color=INK, fontWeight="bold", dy=-4, **side).encode(
            text="carries:N", **at("label_")
        ),
        places.mark_point(shape=_BOX, size=6400, filled=True, opacity=1, color=COLOURS[0]),
        places.mark_text(fontSize=13, color="white").encode(text="name:N"),
        height=260,
    ).configure_view(stroke=None)
    caption = "Each line has the name of what it carries. The source needs a transmitter for each name that it sends."
    return Figure("multicast", f"Multicast with {run.transmitters} transmitters", caption, chart, data)
