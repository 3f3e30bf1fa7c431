"""The temperatures and prices of each kind of run. They were chosen on generated rings of many shapes.

With cheap overflow, a run passes through lightpaths that are too full, which reaches more plans but takes long.
With dear overflow, it walks quickly among plans that are valid.
"""

from ringcode_engine.solvers.search.schedule import Tuning

SPARSE_RUN = Tuning(
    hot=0.42, cold=0.45, slot_price=0.3, load_price=0.7, overflow_price=100, overflow_charge=0.02, tightening=4,
    patience=50, probes=5, focus=5,
)  # fmt: skip
"""A run may stay warm, since its moves close taps far more often than they open one, and it keeps its best."""
DENSE_RUN = SPARSE_RUN._replace(hot=0.65, cold=0.55, slot_price=0.45, load_price=1.3, probes=2, opening=3.5)
SMALL_RUN = DENSE_RUN._replace(hot=0.55, cold=0.85, slot_price=0.6, probes=3, focus=8, opening=10)
HEAVY_SMALL_RUN = SMALL_RUN._replace(slot_price=1.2, load_price=2.2)
"""Where each site needs many ports, slots are what runs out, so they are dear.

That does not pay where work is scarce, or where transceivers are counted.
"""
FINISHING = SPARSE_RUN._replace(hot=0.2, cold=0.3)
"""For a routing that is good already."""

CROWDED_RUN = Tuning(
    hot=0.35, cold=0.06, slot_price=0.115, load_price=0.6, overflow_price=32, overflow_charge=0.02, tightening=1.8,
    chaining=40,
)  # fmt: skip
"""Where each tap serves very many pieces."""

BREAKING_TIES = Tuning(
    hot=0.15, cold=0.035, slot_price=0.115, load_price=0.33, overflow_price=24, overflow_charge=0.02, tightening=1.2
)

SPARSE_GROOMING = Tuning(
    hot=0.5, cold=0.22, slot_price=0.01, load_price=0.1, overflow_price=25, overflow_charge=0.007, tightening=5,
    overflow_curve=3,
)  # fmt: skip
DENSE_GROOMING = Tuning(
    hot=0.08, cold=0.025, slot_price=0.03, load_price=0.3, overflow_price=0.9, overflow_charge=0.007, tightening=4,
    overflow_curve=1.2,
)  # fmt: skip
