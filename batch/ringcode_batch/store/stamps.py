"""A part's stamp says which run it belongs to: the seed, and the revision of all that decides its content."""

import json
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pyarrow as pa
import pyarrow.parquet as pq

from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import INSTANCES, Part
from ringcode_engine.base.errors import shown

Stamp = dict[str, Any]

_METADATA_KEY = b"ringcode"
_DIFFERENCES = {
    "seed": "it has seed {theirs}, and the folder has seed {ours}",
    "revision": "its scheme has revision {theirs}, and the folder's has {ours}",
    "bound": "its lower bound has revision {theirs}, and the folder's has {ours}",
    "source": "its rings come from another version of the file of traffic",
    "codings": "its study asked for another choice of coded and uncoded plans",
    **dict.fromkeys(("measured", "further"), "its study asked for other measures"),
    "measure": "it lacks one of your own measures, or has another version of it",
}


def of_rows(manifest: Manifest, scenario: Scenario, scheme: str) -> Stamp:
    recording = manifest.recording[scenario]
    return of_instances(manifest, scenario) | {
        "seed": manifest.seed,
        "revision": manifest.revisions.get(scheme),
        "bound": manifest.bounds[-1],
        "codings": list(recording.codings),
        "measured": recording.measured,
        **({"further": list(recording.further)} if recording.further else {}),
        **{f"measure {name}": manifest.measures[name]["digest"] for name in recording.own},
    }


def of_instances(manifest: Manifest, scenario: Scenario) -> Stamp:
    """Rings that are read from a file are the same for every seed."""
    source = scenario.generator or ""
    is_file = bool(Path(source).suffix) and ".py:" not in source
    seed = {} if is_file else {"seed": manifest.seed}
    return seed | {"source": manifest.sources.get(source)}


def encoded(stamp: Stamp) -> bytes:
    return json.dumps(stamp).encode()


def stamped(schema: Any, stamp: Stamp | None) -> Any:
    """The Arrow schema of a part that carries this stamp."""
    return schema if stamp is None else schema.with_metadata({_METADATA_KEY: encoded(stamp)})


def read(folder: Path, part: Part) -> Stamp | None:
    """`None` if the part is from before version 1.2, or is damaged."""
    try:
        if part.key[1] == INSTANCES:
            return dict(json.loads((folder / part.companion).read_bytes()))
        return dict(json.loads(pq.read_metadata(folder / part.path).metadata[_METADATA_KEY]))
    except (OSError, KeyError, TypeError, ValueError, pa.ArrowException):
        return None


def differences(found: Stamp, expected: Stamp, manifest: Manifest) -> Iterator[str]:
    for key, ours in expected.items():
        theirs = found.get(key)
        if theirs != ours and not (key == "bound" and theirs in manifest.bounds):
            yield _DIFFERENCES[key.partition(" ")[0]].format(theirs=_brief(theirs), ours=_brief(ours))


def _brief(value: object) -> str:
    """A user's scheme has the hash of its file as its revision."""
    return value[:8] if isinstance(value, str) and value.isalnum() else shown(value)
