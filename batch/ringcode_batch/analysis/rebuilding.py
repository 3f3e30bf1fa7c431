"""The plan behind a stored row. A folder keeps only figures, so the plan is made again and held against them."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.experiments.usage import Usage
from ringcode_batch.experiments.views import View
from ringcode_batch.store import own_files
from ringcode_batch.store.instances import trial_instance
from ringcode_batch.store.lookup import trial_row
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import Key, Part
from ringcode_engine.base.errors import CheckError, InputError, refuse, shown, suggestion
from ringcode_engine.base.forms import Flag
from ringcode_engine.base.values import in_a_sentence, plain, scalar
from ringcode_engine.kit.plan import Plan
from ringcode_engine.planning.planner import checked_plan
from ringcode_engine.planning.schemes import built_in_scheme


def as_row(row: Any) -> dict[str, Any]:
    """From any of the ways in which pandas gives one."""
    if isinstance(row, pd.DataFrame) and len(row) == 1:
        row = row.iloc[0]
    if isinstance(row, Mapping | pd.Series):
        return {str(key): value for key, value in row.items()}
    if hasattr(row, "_asdict"):
        return dict(row._asdict())
    what = f"A frame of {len(row):,} rows" if isinstance(row, pd.DataFrame) else shown(row)
    raise InputError(f"{what} is neither one row nor a scenario's id. Give one row, such as rows.iloc[0].")


def _chosen_usage(usages: Sequence[Usage], name: object, given: Mapping[str, Any]) -> Usage:
    """Of one scenario's schemes. A row also has the parameters of the others, and those are ignored."""
    if not (named := [usage for usage in usages if name in (usage.name, usage.label)]):
        hint = suggestion(name, (usage.name for usage in usages))
        raise InputError(f"That scenario has no scheme {shown(name)}. {hint}")
    fitting = [
        usage
        for usage in named
        if all(_is_value(given[key], usage.settings.get(key)) for key in given if any(key in u.settings for u in named))
    ]
    if len(fitting) != 1:
        labels = in_a_sentence(usage.label for usage in named)
        raise InputError(f"That scenario has {labels}. Give the parameters of one of them as keywords.")
    return fitting[0]


def _is_value(given: Any, stored: Any) -> bool:
    """A column of mixed values holds them as text, and a missing one as NaN."""
    given = scalar(given)
    if stored is None:
        return given is None or given != given
    if isinstance(given, str) and not isinstance(stored, str):
        return given.lower() in (str(stored).lower(), str(plain(stored)))
    return bool(given == stored) or json.dumps(given, default=str) == stored


def _meant(
    folder: Path, manifest: Manifest, views: Mapping[str, View], row: Mapping[str, Any]
) -> tuple[Scenario, Usage]:
    refuse(f"The {key} is missing. Give it." for key in ("scenario", "trial", "scheme") if key not in row)
    refuse(Flag().problems("coding", row.get("coding", True)))
    if view := views.get(name := str(row["scenario"])):
        return view.scenario, _chosen_usage(list(view.schemes.values()), row["scheme"], row)
    stored = {scenario.id: scenario for scenario in manifest.wanted}
    if name not in stored:
        raise InputError.of(f"has no scenario {shown(name)}. {suggestion(name, stored)}", place=str(folder))
    return stored[name], _chosen_usage(list(map(manifest.usage, manifest.wanted[stored[name]])), row["scheme"], row)


def row_plan(
    folder: Path, manifest: Manifest, views: Mapping[str, View], parts: Mapping[Key, Sequence[Part]],
    given: Mapping[str, Any], run_code: bool,
) -> Plan:  # fmt: skip
    """`given` has some of a row's columns."""
    scenario, usage = _meant(folder, manifest, views, given)
    trial, coding = plain(given["trial"]), plain(given.get("coding"))
    _, instance = trial_instance(folder, scenario.id, trial)
    if usage.digest is None:
        scheme = built_in_scheme(usage.use)
    elif run_code:
        scheme = usage.scheme(own_files.stored_code(folder, usage.use, usage.digest))
    else:
        raise InputError(
            f"Making this plan runs {usage.use} from the copy in {folder / own_files.FOLDER}. "
            "If you trust that folder, give run_code=True."
        )
    coding = manifest.recording[scenario].codings_of(scheme)[-1] if coding is None else coding
    row = trial_row(folder, parts, scenario.id, usage.label, coding, trial)
    plan = checked_plan(scenario.request(instance, coding, manifest.seed), scheme)
    if (plan.ports, plan.hops) != (row["ports"], row["hops"]):
        cause = "Your scheme does not repeat: seed its random choices from options.seed."
        if usage.digest is None:
            cause = (
                f"The row comes from ringcode {manifest.versions.get('ringcode')}: use the versions in its manifest."
            )
        raise CheckError(
            f"The row has {row['ports']} ports and {row['hops']} hops, but the plan of {usage.label} now has "
            f"{plan.ports} and {plan.hops}. {cause}"
        )
    return plan
