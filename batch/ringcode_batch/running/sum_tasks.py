"""Summing a folder's rows on the workers. The sums are whole numbers, so any split of the trials gives the same."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial

from ringcode_batch.analysis.cache import Family, families, parts_of, read_cache, viewed, write_cache
from ringcode_batch.analysis.gathering import gather, summary_query
from ringcode_batch.analysis.statistics import Statistics
from ringcode_batch.clusters.runner import Runner
from ringcode_batch.clusters.task import Task
from ringcode_batch.running.jobs import PartSize
from ringcode_batch.store.parts import Key, Part, slug
from ringcode_batch.store.writer import Store

TRIAL_SECONDS = 1.5e-7  # to read and sum one trial of one scheme
TRIAL_BYTES, MOST_SENT_BYTES = 6, 100_000_000


def summing_seconds(store: Store, asked: Mapping[Family, int]) -> float:
    """A guess at the time for each family's trials below a number."""
    every = viewed(store.manifest, store.parts)
    parts = ((part, stop) for family, stop in asked.items() for part in parts_of(family, every))
    return TRIAL_SECONDS * sum(len(range(part.start, min(part.stop, stop))) for part, stop in parts)


def summed(store: Store, asked: Mapping[Family, int], runner: Runner | None) -> dict[Family, Statistics]:
    """The statistics of each family's trials below a number. Without a runner, this process sums them."""
    found, every = {family: Statistics() for family in asked}, viewed(store.manifest, store.parts)
    tasks: list[Iterator[Task]] = []
    size = runner and PartSize.of(summing_seconds(store, asked), runner.threads, runner.task_cost)
    for family, stop in asked.items():
        parts = parts_of(family, every)
        longest = max((part.stop - part.start for part in parts), default=0)
        can_travel = 3 * longest * len(family) * TRIAL_BYTES <= MOST_SENT_BYTES
        if runner and size and (runner.all_see_folder or can_travel):
            # A worker checks each part that it reads from whole, so a task takes a good share of one.
            step = max(int(size.seconds / TRIAL_SECONDS / len(family)), longest // 4, 1)
            step = step if runner.all_see_folder else max(longest, 1)
            tasks.append(_tasks(store, family, every, range(0, stop, step), found[family]))
        else:
            found[family] = gather(store.folder, family, every, range(stop), query=summary_query(store.manifest))
    if runner:
        runner.run(task for some in tasks for task in some)
    return found


def _tasks(
    store: Store, family: Family, parts: Mapping[Key, Sequence[Part]], starts: range, total: Statistics
) -> Iterator[Task]:
    windows: dict[int, dict[Key, list[Part]]] = defaultdict(lambda: defaultdict(list))
    for key in ((name, slug(scheme)) for name, scheme in family):
        for part in parts.get(key, ()):
            for start in starts[part.start // starts.step : -(-part.stop // starts.step)]:
                windows[start][key].append(part)
    for start, own in sorted(windows.items()):
        yield _task(store, family, dict(own), range(start, min(start + starts.step, starts.stop)), total)


def _task(store: Store, family: Family, parts: dict[Key, list[Part]], trials: range, total: Statistics) -> Task:
    def make(sees_folder: bool) -> Callable[[], Statistics]:
        brought = None if sees_folder else {part: part.read(store.folder) for part in parts_of(family, parts)}
        return partial(gather, store.folder.resolve(), family, parts, trials, brought, summary_query(store.manifest))

    label = f"summing trials {trials.start} to {trials[-1]} of scenario {family[0][0]} and those with its instances"
    return Task(label, lambda: TRIAL_SECONDS * len(trials) * len(family), make, lambda found, _: total.merge(found))


def unsummed(store: Store) -> dict[Family, int]:
    """The families whose statistics the folder's cache lacks, each with the end of its trials."""
    cached, parts = read_cache(store.folder), viewed(store.manifest, store.parts)
    lacking = (family for family, key in families(store.manifest, parts).items() if key not in cached)
    return {family: max((part.stop for part in parts_of(family, parts)), default=0) for family in lacking}


def keep(store: Store, found: Mapping[Family, Statistics]) -> None:
    keys, cached = families(store.manifest, viewed(store.manifest, store.parts)), read_cache(store.folder)
    cached |= {keys[family]: statistics.to_document() for family, statistics in found.items() if not statistics.damaged}
    write_cache(store.folder, {key: cached[key] for key in keys.values() if key in cached})
