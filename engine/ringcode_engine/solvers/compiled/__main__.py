"""Compile everything now, so that no plan has to wait. `make install` runs this."""

from ringcode_engine.solvers.compiled.machine_code import PACKAGES, compile_ahead

if __name__ == "__main__":
    for compiling in list(map(compile_ahead, PACKAGES)):
        compiling.result()
