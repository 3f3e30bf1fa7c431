"""Compile everything now, so that no plan has to wait. `make install` runs this."""

from ringcode_engine.solvers.compiled.machine_code import PACKAGES, finished, start_compiling

for compiling in list(map(start_compiling, PACKAGES)):
    finished(compiling)
