"""The commands for a single ring."""

import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

import ringcode
from ringcode.cli.parsing import given
from ringcode.cli.status import busy
from ringcode.cli.streams import (
    content_of,
    files_named,
    reading_of,
    refuse_out,
    refuse_to_overwrite,
    tell,
    written_first,
)
from ringcode.cli.text import comparison_text, failures_text, fibre_sentences, note, plan_text, reading_text, ring_line
from ringcode_dashboard.reports.plan_files import PLAN_SUFFIXES, plan_file
from ringcode_dashboard.wording.flags import FLAGS
from ringcode_engine.base import caps
from ringcode_engine.base.declarations import only, options_of
from ringcode_engine.base.errors import CheckError, InputError
from ringcode_engine.base.messages import warning, warnings_first
from ringcode_engine.base.values import counted
from ringcode_engine.files.documents import to_json
from ringcode_engine.files.gnpy import GNPY_FILES, refuse_for_gnpy
from ringcode_engine.files.instance_files import instance_json
from ringcode_engine.files.plans import read_plan
from ringcode_engine.files.starters import write_starters
from ringcode_engine.files.writers import TABLE_SUFFIXES, comparison_file, comparison_json
from ringcode_engine.model.instance import Instance, added_notes
from ringcode_engine.orders.bill import warnings
from ringcode_engine.orders.claims import doubts
from ringcode_engine.orders.order import Order, failure_document, headline, plan_document
from ringcode_engine.planning.optimality import optimality_text
from ringcode_engine.planning.planner import LimitError
from ringcode_engine.planning.price import Price, unused_price
from ringcode_engine.planning.request import PLAN_OPTIONS, Request, in_slots
from ringcode_engine.samples.draw import TRIAL_OPTIONS
from ringcode_engine.samples.traffic_kinds import DRAW_OPTIONS


def plan(arguments: Namespace) -> None:
    instance, options, price = _ring(arguments, PLAN_SUFFIXES)
    if arguments.gnpy:
        refuse_for_gnpy(instance, Request.of(instance, **options).options.equipment)
        if Path(arguments.gnpy).is_file():
            raise InputError(f"--gnpy needs a folder, but {arguments.gnpy} is a file. Choose another name.")
        refuse_to_overwrite("--gnpy", [Path(arguments.gnpy, name) for name in GNPY_FILES], files_named(vars(arguments)))
    try:
        with busy("Planning"):
            made = ringcode.plan(instance, arguments.scheme, **options)
    except LimitError as error:
        if error.nearest:
            fault = "breaks the limits" if error.nearest.needs_met else "does not meet every need"
            _show(error.nearest, instance, price, arguments, f"The nearest plan, which {fault}:\n\n")
        raise
    with written_first(arguments.out, lambda suffix: plan_file(Order(made, price, FLAGS), suffix)):
        _show(made, instance, price, arguments)
    if arguments.gnpy:
        tell(ringcode.save_gnpy(made, arguments.gnpy))
        note(f"Wrote {arguments.gnpy}. In that folder, run: gnpy-path-request {' '.join(GNPY_FILES)}")


def _show(made: ringcode.Plan, loaded: Instance, price: Price | None, arguments: Namespace, preface: str = "") -> None:
    tell([*added_notes(loaded, made.instance), *warnings(made), *unused_price(made, price)])
    if made.cut_short:
        note("note: The time limit cut the search short, so another run may give another plan.")
    with busy("Writing the plan"):
        if arguments.json:
            text = to_json(plan_document(Order(made, price, FLAGS), failures=arguments.failures)).rstrip()
        else:
            text = preface + plan_text(made, price, arguments.failures)
    print(text, flush=True)


def compare(arguments: Namespace) -> None:
    instance, options, price = _ring(arguments, TABLE_SUFFIXES)
    progress = (
        (lambda step: note(f"Planning {step}")) if len(instance.groups) > 20 and not sys.stderr.isatty() else None
    )
    with busy("Comparing"):
        found = ringcode.compare(
            instance, arguments.scheme, hop_limits=arguments.hop_limits, progress=progress, **options
        )
    tell([*added_notes(instance, found.entries[0].plan.instance), *unused_price(found.entries[0].plan, price)])
    with written_first(arguments.out, lambda suffix: comparison_file(found, suffix, price, FLAGS)):
        text = comparison_json(found, price, FLAGS).rstrip() if arguments.json else comparison_text(found, price)
        print(text, flush=True)


def model(arguments: Namespace) -> None:
    instance, options, _ = _ring(arguments, (".lp", ".mps"))
    with busy("Writing the programme"):
        programme = ringcode.model(instance, **options)
        programme.save(arguments.out)
    size = {"variables": programme.numVariables(), "rows": programme.numConstraints(), "objective": programme.counts}
    if arguments.json:
        print(to_json(size), end="")
    else:
        counts = f"{counted(size['variables'], 'variable')} and {counted(size['rows'], 'row')}"
        print(f"Wrote {arguments.out}, with {counts}. It minimises the {programme.counts.replace('_', ' ')}.")


def read(arguments: Namespace) -> None:
    reading = reading_of(arguments)
    if arguments.json:
        tell(reading.instance.messages)
        print(instance_json(reading.instance), end="")
    else:
        tell(warnings_first(reading.instance.messages)[0])
        print(reading_text(reading, FLAGS))


def check(arguments: Namespace) -> None:
    try:
        with busy("Checking"):
            saved = read_plan(*content_of(arguments.file, caps.PLAN_BYTES))
            saved = ringcode.check(saved, prove=arguments.prove, keep=arguments.keep)
            open_claims = list(map(FLAGS, doubts(saved)))
    except CheckError as error:
        if arguments.json:
            print(to_json({"valid": False, "faults": list(map(FLAGS, error.messages))}), end="")
        raise CheckError(f"{arguments.file} fails its check.", *error.messages) from None
    tell([*map(warning, open_claims), *warnings(saved)])
    if arguments.json:
        failures = failure_document(saved) if arguments.failures else {}
        verdict = {"valid": True, "faults": [], "unconfirmed": open_claims}
        print(to_json(verdict | saved.bound_figures() | saved.figures() | failures), end="")
    else:
        figures = f"{saved.ports} ports, {counted(saved.hops, 'hop')}, {counted(saved.wavelengths, 'wavelength')}"
        lines = [
            f"The plan is valid: {figures}. Every member decoded all the data that it needs.",
            *fibre_sentences(saved),
        ]
        if saved.equipment:
            lines = [f"The plan is valid. It carries {ring_line(saved)}.", *headline(saved, None)[:-1]]
        if saved.kept:
            lines.append(f"Nothing that carries an unchanged {'service' if saved.equipment else 'group'} has moved.")
        if arguments.prove:
            lines.append(optimality_text(saved))
        print("\n".join([*lines, "", failures_text(saved)] if arguments.failures else lines))


def draw(arguments: Namespace) -> None:
    settings, trial = given(arguments, DRAW_OPTIONS | only(["seed"], TRIAL_OPTIONS)), getattr(arguments, "trial", 0)
    if arguments.folder is None and arguments.scenario is None:
        if not settings.keys() >= {"g", "r_max"}:
            raise InputError("draw needs -g, --n-max and --r-max, or --from and --scenario.")
        instance = ringcode.draw(**settings, trial=trial)
    elif settings or arguments.folder is None or arguments.scenario is None:
        raise InputError("--from and --scenario go together, and bring all the settings. Add only --trial.")
    else:
        from ringcode_batch.store.instances import trial_instance

        scenario, instance = trial_instance(Path(arguments.folder), arguments.scenario, trial)
        note(f"note: The sweep planned it with --topology {scenario.topology}.")
    print(instance_json(instance), end="")


def example(arguments: Namespace) -> None:
    folder = Path(arguments.folder)
    for path in write_starters(folder):
        print(path)
    note(f"Try `ringcode plan {folder / 'priced.xlsx'}`, whose prices are made up, for a design in money.")
    note(f"For ports, try `ringcode plan {folder / 'ring.xlsx'}` and `ringcode sweep {folder / 'experiment.toml'}`.")
    note(f"{folder / 'services.xlsx'} shows circuits, multicast and unequal senders too, and explains each sheet.")


def _ring(arguments: Namespace, suffixes: tuple[str, ...]) -> tuple[Instance, dict[str, Any], Price | None]:
    options = given(arguments, PLAN_OPTIONS)
    refuse_out(arguments.out, suffixes, files_named(vars(arguments)))
    price = Price.of(**given(arguments, options_of(Price)))
    instance = reading_of(arguments).instance
    if options.get("keep"):
        options["keep"] = ringcode.load_plan(options["keep"])
    is_design = instance.links or options.get("equipment") or (options.get("keep") and options["keep"].equipment)
    tell((in_slots(instance) if is_design else instance).messages)
    if getattr(arguments, "price_per", None) == "transceiver":
        options.setdefault("minimise", "transceivers")
    return instance, options, price
