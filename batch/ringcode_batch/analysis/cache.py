"""The statistics of a whole folder, kept on disk and keyed by the listing."""

import contextlib
import json
import zlib
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ringcode_batch.analysis.gathering import gather, summary_query
from ringcode_batch.analysis.statistics import Statistics
from ringcode_batch.experiments.scenario import short_hash
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import Key, Part, slug
from ringcode_engine.base.disk import write_whole
from ringcode_engine.base.errors import RunError

FILE = "summary-cache.json.z"  # compressed for its checksum as much as for its size
SUMMARY_FILE = "summary.parquet"
LAYOUT = 2

Family = tuple[tuple[str, str], ...]
"""The pairs of a view's id and a scheme that are summed together, because they share their instances."""


def families(manifest: Manifest, parts: Mapping[Key, Sequence[Part]]) -> dict[Family, str]:
    """Each family, with the key under which its statistics are kept. The parts are those of `viewed`."""
    found: dict[tuple[str, str], Family] = defaultdict(tuple)
    for view in manifest.views():
        found[view.scenario.source, view.scenario.topology] += tuple((view.id, name) for name in view.schemes)
    stamped = [LAYOUT, manifest.seed, manifest.revisions, manifest.sources, manifest.bounds, manifest.own_measures]
    return {family: short_hash([stamped, family, sorted(parts_of(family, parts))], 24) for family in found.values()}


def viewed(manifest: Manifest, parts: Mapping[Key, Sequence[Part]]) -> dict[Key, Sequence[Part]]:
    """The parts under the keys of the views too, which is how the statistics name them."""
    return dict(parts) | {
        (view.id, slug(name)): parts.get((view.scenario.id, slug(usage.label)), ())
        for view in manifest.views()
        for name, usage in view.schemes.items()
    }


def parts_of(family: Family, parts: Mapping[Key, Sequence[Part]]) -> list[Part]:
    return [part for scenario, scheme in family for part in parts.get((scenario, slug(scheme)), ())]


def read_cache(folder: Path) -> dict[str, Any]:
    try:
        return dict(json.loads(zlib.decompress((folder / FILE).read_bytes())))
    except (OSError, ValueError, zlib.error):
        return {}


def write_cache(folder: Path, documents: Mapping[str, Any]) -> None:
    """The summary follows from the cache, so it goes first, and the next reader writes it afresh."""
    with contextlib.suppress(RunError, OSError):  # a folder that cannot be written still opens
        (folder / SUMMARY_FILE).unlink(missing_ok=True)
        write_whole(folder / FILE, zlib.compress(json.dumps(documents).encode(), 1))


def summed_parts(manifest: Manifest, parts: Mapping[Key, Sequence[Part]], cached: Mapping[str, Any]) -> set[Part]:
    """Only a folder's own parts are ever summed, so these need not be opened to see their stamps."""
    parts = viewed(manifest, parts)
    summed = (family for family, key in families(manifest, parts).items() if key in cached)
    return {part for family in summed for part in parts_of(family, parts)}


def load_statistics(
    folder: Path, manifest: Manifest, parts: Mapping[Key, Sequence[Part]], cached: Mapping[str, Any], read_only: bool
) -> tuple[dict[str, Statistics], bool]:
    """Each scenario's statistics, by its id, and whether any had to be gathered afresh."""
    kept = {}
    by_scenario: dict[str, Statistics] = defaultdict(Statistics)
    for family, key in families(manifest, parts).items():
        if key in cached:
            statistics = Statistics.from_document(cached[key])
        else:
            statistics = gather(folder, family, parts, query=summary_query(manifest))
        if not statistics.damaged:
            kept[key] = cached.get(key) or statistics.to_document()
        by_scenario |= {scenario: statistics for scenario, _ in family}
    fresh = kept.keys() != cached.keys()
    if fresh and not read_only:
        write_cache(folder, kept)
    return by_scenario, fresh
