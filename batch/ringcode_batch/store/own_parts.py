"""Which of the parts in a folder are its own. Every reader, and the writer, takes its parts from here."""

from collections.abc import Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from ringcode_batch.store import rows, stamps
from ringcode_batch.store.manifest import Manifest
from ringcode_batch.store.parts import INSTANCES, Key, Part, slug
from ringcode_batch.store.stamps import Stamp

_UNSTAMPED = "it does not say which seed it has, and is not from an earlier run into this folder"
_DISPUTED = "it does not say which seed it has, and two parts in the folder give different results for the same trials"


@dataclass
class OwnParts:
    parts: dict[Key, list[Part]] = field(default_factory=dict)
    """In order of trial. Each has trials beyond those before it, though it may begin among them."""
    foreign: dict[Path, str] = field(default_factory=dict)
    """The parts that may be of another run, each with the reason."""
    repeated: list[Path] = field(default_factory=list)
    """The parts whose every trial another part has."""

    @classmethod
    def of(
        cls,
        folder: Path,
        manifest: Manifest,
        listed: Mapping[Key, Sequence[Part]],
        checked: Container[Part] = (),
        unfit: Container[Path] = (),
    ) -> "OwnParts":
        """The stamps of `checked` parts are known to be right. `unfit` ones are not held, but may dispute others.

        A damaged part stays, to be named as such when it is read.
        """
        doubts = _doubts(folder, manifest, listed, checked)
        foreign = {part.path: why for part, why in doubts.items() if part.path not in unfit and part.source(folder)}
        own_parts = cls(foreign=foreign)
        for key, parts in listed.items():
            own_parts._hold(key, [part for part in parts if part.path not in foreign and part.path not in unfit])
        return own_parts

    def _hold(self, key: Key, parts: Sequence[Part]) -> None:
        held = self.parts[key] = []
        for part in sorted(parts, key=lambda part: (part.start, -part.stop)):
            if held and part.stop <= held[-1].stop:
                self.repeated.append(part.path)
            else:
                held.append(part)

    def complaints(self, folder: Path) -> dict[Path, str]:
        """For each foreign part, a sentence that it shares with all that are foreign for the same reason."""
        alike: dict[str, list[Path]] = {}
        for path, reason in self.foreign.items():
            alike.setdefault(reason, []).append(path)
        return {
            path: f"{folder / paths[0]} does not belong to this run: {reason}.{_further(len(paths) - 1)}"
            for reason, paths in alike.items()
            for path in paths
        }


def _doubts(
    folder: Path, manifest: Manifest, listed: Mapping[Key, Sequence[Part]], checked: Container[Part]
) -> dict[Part, str]:
    """The parts that may be of another run, each with the reason."""
    expected, asked = _expected(manifest), _asked(manifest)
    reasons, unstamped, disputed = dict[Part, str](), list[Part](), False
    for key, parts in listed.items():
        found = {part: stamps.read(folder, part) for part in parts if part not in checked}
        ours = expected.get(key, {"seed": manifest.seed})
        reasons |= {
            part: reason
            for part, stamp in found.items()
            if stamp and (reason := next(stamps.differences(stamp, ours, manifest), None))
        }
        bare = [part for part, stamp in found.items() if not stamp]
        if not (manifest.has_unstamped_runs and key in asked):
            reasons |= dict.fromkeys(bare, _UNSTAMPED)
        elif bare:
            unstamped += bare
            disputed = disputed or disagree([(folder, part) for part in parts if part not in reasons])
    if disputed:  # the other run may also have filled gaps, where nothing contradicts it
        reasons |= dict.fromkeys(unstamped, _DISPUTED)
    return reasons


def _further(count: int) -> str:
    return f" The same goes for {count:,} more." if count else ""


def _expected(manifest: Manifest) -> dict[Key, Stamp]:
    expected: dict[Key, Stamp] = {}
    for scenario in manifest.recording:
        expected[scenario.source, INSTANCES] = stamps.of_instances(manifest, scenario)
        expected |= {(scenario.id, slug(name)): stamps.of_rows(manifest, scenario, name) for name in manifest.revisions}
    return expected


def _asked(manifest: Manifest) -> set[Key]:
    of_rows = {(scenario.id, slug(name)) for scenario, names in manifest.wanted.items() for name in names}
    return of_rows | {(scenario.source, INSTANCES) for scenario in manifest.wanted}


def disagree(parts: Sequence[tuple[Path, Part]]) -> bool:
    """Whether two parts, of those in order of trial and each with its folder, differ on a trial that both have."""
    reaching: list[tuple[Path, Part]] = []
    for folder, part in parts:
        reaching = [earlier for earlier in reaching if earlier[1].stop > part.start]
        for place, earlier in reaching:
            shared = range(part.start, min(earlier.stop, part.stop))
            if len({*_contents(place, earlier, shared), *_contents(folder, part, shared)}) > 1:
                return True
        reaching.append((folder, part))
    return False


def _contents(folder: Path, part: Part, trials: range) -> Iterator[object]:
    """What a part that is not damaged says of these trials."""
    if content := part.read(folder):
        if part.key[1] == INSTANCES:
            yield tuple(content.splitlines()[trials.start - part.start : trials.stop - part.start])
        else:
            yield rows.ports_in(content, trials)
