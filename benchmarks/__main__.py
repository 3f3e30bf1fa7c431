import argparse
import os
import platform
import tempfile
from pathlib import Path

import ringcode
from benchmarks import (
    ablation,
    cases,
    dashboard,
    designs,
    faults,
    fibre,
    proofs,
    quality,
    reading,
    release,
    scale,
    search,
    steadiness,
    sweeps,
)

SECTIONS = {
    "quality": quality.run,
    "proofs": proofs.run,
    "gain": proofs.coding_gain,
    "optima": proofs.hub_gain,
    "search": search.run,
    "steadiness": steadiness.run,
    "ablation": ablation.run,
    "beyond": release.beyond,
    "start": release.start,
    "sweeps": sweeps.run,
    "faults": faults.run,
    "scale": scale.run,
    "fibre": fibre.run,
    "designs": designs.run,
    "cases": cases.run,
    "reading": reading.run,
    "dashboard": dashboard.run,
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="make bench", description="Measure ringcode against its targets.")
    parser.add_argument("files", nargs="*", type=Path, help="instance files to plan, first or with --only files alone")
    parser.add_argument("--only", help=f"sections, with commas: files, {', '.join(SECTIONS)}")
    arguments = parser.parse_args()
    chosen = arguments.only.split(",") if arguments.only else list(SECTIONS)
    if unknown := set(chosen) - {"files", *SECTIONS}:
        parser.error(f"there is no section {', '.join(unknown)}")
    print(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}", flush=True)
    with tempfile.TemporaryDirectory() as scratch:
        for file in arguments.files:
            if ringcode.load(file).prices:  # the paper's schemes do not run on ordinary equipment
                cases.one_ring(file.name, file, Path(scratch))
            else:
                quality.one_ring(file.name, file, Path(scratch))
                release.one_ring(file.name, file, Path(scratch))
                proofs.one_ring(file.name, file)
        for name, run in SECTIONS.items():
            if name in chosen:
                print(f"\n{name}", flush=True)
                run(Path(scratch))


if __name__ == "__main__":
    main()
