"""The temperatures and prices of each kind of run. They were chosen on generated rings of many shapes.

With cheap overflow, a run passes through lightpaths that are too full, which reaches more plans but takes long.
With dear overflow, it walks quickly among plans that are valid.
"""

from ringcode_engine.solvers.search.schedule import Tuning

_CHEAP_OVERFLOW = Tuning(
    hot=0.26, cold=0.035, slot_price=0.115, load_price=0.33, overflow_price=24, overflow_charge=0.02, tightening=1.2
)

LONG_RUN = Tuning(
    hot=0.42, cold=0.45, slot_price=0.3, load_price=0.7, overflow_price=100, overflow_charge=0.02, tightening=4,
    patience=50, probes=5, focus=5,
)  # fmt: skip
"""For a problem that gets one run. It stays warm, since its moves close taps far more often than they open one."""

LONG_DENSE_RUN = LONG_RUN._replace(hot=0.65, cold=0.55, slot_price=0.45, load_price=1.3, probes=2, opening=3.5)

FINISHING = LONG_RUN._replace(hot=0.2, cold=0.3)
"""For a routing that is good already."""

COMPETING_RUNS = (
    _CHEAP_OVERFLOW._replace(patience=20, overflow_price=11, tightening=2),
    _CHEAP_OVERFLOW._replace(hot=0.17),
    _CHEAP_OVERFLOW._replace(hot=0.18, patience=100, overflow_price=8, tightening=2.5),
)
"""The runs of a small problem take these in turn, since no one of them suits every ring."""

WITHIN_WAVELENGTHS = COMPETING_RUNS[0]
BREAKING_TIES = _CHEAP_OVERFLOW._replace(hot=0.15)

CROWDED_RUN = _CHEAP_OVERFLOW._replace(
    hot=0.35, cold=0.06, overflow_price=32, load_price=0.6, tightening=1.8, chaining=40
)
"""Where each tap serves very many pieces."""

SPARSE_GROOMING = Tuning(
    hot=0.5, cold=0.22, slot_price=0.01, load_price=0.1, overflow_price=25, overflow_charge=0.007, tightening=5,
    overflow_curve=3,
)  # fmt: skip
DENSE_GROOMING = Tuning(
    hot=0.1, cold=0.025, slot_price=0.03, load_price=0.3, overflow_price=1.15, overflow_charge=0.007, tightening=3.2,
    overflow_curve=1.2,
)  # fmt: skip
