"""Checked plans that carry the traffic of an optical ring with few transmitters and receivers.

>>> import ringcode
>>> video = ringcode.Group("video", ["A", "B", "C"], rate=1)
>>> ringcode.plan(ringcode.Instance(g=2, groups=[video]), topology="hub").ports
10

The names in `__all__` are the public interface. The `ringcode_*` packages behind them are not.
"""

from typing import TYPE_CHECKING, Any

from ringcode._case import case
from ringcode._planning import check, compare, draw, load, load_plan, model, plan, read, save, save_gnpy, tables
from ringcode._research import chart, figure, merge, open_results, replication, report, save_chart, smallest, sweep
from ringcode_engine import __version__
from ringcode_engine.base.errors import CheckError, InputError, RingcodeError, RunError
from ringcode_engine.bounds.cheap import lower_bound
from ringcode_engine.bounds.sites import wavelength_bound
from ringcode_engine.cases.case import Case
from ringcode_engine.files.reading import Reading
from ringcode_engine.kit.builder import PlanBuilder
from ringcode_engine.kit.codes import chain_code, data
from ringcode_engine.kit.packing.solve import pack_exact, pack_first_fit, pack_quickly
from ringcode_engine.kit.packing.streams import Packing, Stream
from ringcode_engine.kit.plan import Plan
from ringcode_engine.model.group import Group
from ringcode_engine.model.instance import Instance
from ringcode_engine.model.options import Limits, Options
from ringcode_engine.model.plan import Lightpath, Slot
from ringcode_engine.orders.claims import unconfirmed
from ringcode_engine.planning.comparison import Comparison
from ringcode_engine.planning.planner import LimitError
from ringcode_engine.recipes import closed_forms

if TYPE_CHECKING:
    from ringcode_batch.analysis.results import Results

__all__ = [
    "Case",
    "CheckError",
    "Comparison",
    "Group",
    "InputError",
    "Instance",
    "Lightpath",
    "LimitError",
    "Limits",
    "Options",
    "Packing",
    "Plan",
    "PlanBuilder",
    "Reading",
    "Results",
    "RingcodeError",
    "RunError",
    "Slot",
    "Stream",
    "__version__",
    "case",
    "chain_code",
    "chart",
    "check",
    "closed_forms",
    "compare",
    "data",
    "draw",
    "figure",
    "load",
    "load_plan",
    "lower_bound",
    "merge",
    "model",
    "open_results",
    "pack_exact",
    "pack_first_fit",
    "pack_quickly",
    "plan",
    "read",
    "replication",
    "report",
    "save",
    "save_chart",
    "save_gnpy",
    "smallest",
    "sweep",
    "tables",
    "unconfirmed",
    "wavelength_bound",
]

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name == "Results":  # it brings pandas, which planning does without
            from ringcode_batch.analysis.results import Results

            return Results
        raise AttributeError(f"module 'ringcode' has no attribute {name!r}")
