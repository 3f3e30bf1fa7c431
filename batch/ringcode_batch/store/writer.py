"""The one writer of a results folder."""

import contextlib
import itertools
import os
import shutil
import uuid
from collections.abc import Callable, Iterator
from pathlib import Path

from ringcode_batch.experiments.experiment import Experiment
from ringcode_batch.experiments.recording import Recording
from ringcode_batch.experiments.scenario import Scenario
from ringcode_batch.store import own_files, rows, staging
from ringcode_batch.store.lock import locked
from ringcode_batch.store.manifest import FILE, Manifest
from ringcode_batch.store.outdated import Verdict, laid_less_well, outdated, refuse_mismatch
from ringcode_batch.store.own_parts import OwnParts
from ringcode_batch.store.parts import INSTANCES, SCHEMA_PART, TIMES, TRIALS, Key, Part, listing
from ringcode_batch.store.staging import Product, Staged
from ringcode_engine import bounds
from ringcode_engine.base.disk import write_whole
from ringcode_engine.base.errors import InputError, RunError
from ringcode_engine.base.messages import Named

SET_ASIDE = "set-aside"
_REPEATED = Verdict("repeated", "Some trials were there twice, and each is kept once.")


class Store:
    """A folder, as it stands for an experiment. Making one only looks; `opened` prepares it for writing."""

    def __init__(self, folder: Path, experiment: Experiment) -> None:
        _refuse_foreign(folder)
        self.folder, self.staging = folder, folder.resolve() / f"{staging.PREFIX}{uuid.uuid4().hex}"
        self.manifest = Manifest.read(folder) if (folder / FILE).exists() else Manifest(experiment.seed)
        refuse_mismatch(folder, self.manifest, experiment)
        self.manifest.experiment = experiment.record
        listed, strays = listing(folder)
        self.unfit = {path: Verdict("stray", f"{folder / path} does not belong among the parts.") for path in strays}
        """The files that have to be set aside."""
        self.unfit |= laid_less_well(folder, experiment, listed)
        verdicts = outdated(self.manifest, experiment)
        for part in (part for parts in listed.values() for part in parts):
            if part.key in verdicts:
                self.unfit[part.path] = verdicts[part.key]
            elif part.source(folder) is None:
                self.unfit[part.path] = Verdict(
                    "damaged", f"{folder / part.path} is damaged, and will be computed again."
                )
        own_parts = OwnParts.of(folder, self.manifest, listed, unfit=self.unfit)
        self.parts = own_parts.parts
        self.unfit |= {path: Verdict("other-run", told) for path, told in own_parts.complaints(folder).items()}
        self.unfit |= dict.fromkeys(own_parts.repeated, _REPEATED)
        if not any(parts for key, parts in self.parts.items() if key[1] != INSTANCES):
            self.manifest.bounds = [bounds.REVISION]

    @classmethod
    @contextlib.contextmanager
    def opened(cls, folder: Path, experiment: Experiment, warn: Callable[[str], None]) -> Iterator["Store"]:
        _refuse_foreign(folder)
        with locked(folder):
            store = cls(folder, experiment)
            try:
                store._tidy(warn)
                own_files.keep(folder, experiment.own_files)
                yield store
            finally:
                shutil.rmtree(store.staging, ignore_errors=True)

    def recording(self, scenario: Scenario) -> Recording:
        return self.manifest.recording[scenario]

    def add(self, key: Key, trials: range, product: Product | Staged) -> None:
        with self._writing():
            staged = self._staged(product)
            self._admit(Part(key, trials.start, trials.stop, staged.crc), staged)

    def replace(self, old: Part, product: Product | Staged, destination: str) -> None:
        """The old part goes first, so that a kill can lose it, to be computed again, but can never double it."""
        with self._writing():
            staged = self._staged(product)
            self._set_aside(old.path, destination)
            self.parts[old.key].remove(old)
            new = old._replace(crc=staged.crc)
            if (self.folder / old.companion).exists():
                (self.folder / old.companion).replace(self.folder / new.companion)
            self._admit(new, staged)

    def _cut(self, part: Part, first_trial: int) -> None:
        """Keep only the part's later trials, since pandas would count the others twice."""
        kept = from_trial(self.folder, part, first_trial)
        self._set_aside(part.path, _REPEATED.destination)
        (self.folder / part.companion).unlink(missing_ok=True)
        self.parts[part.key].remove(part)
        self.add(part.key, range(first_trial, part.stop), kept)

    def _staged(self, product: Product | Staged) -> Staged:
        return product if isinstance(product, Staged) else staging.stage(product, self.staging)

    def _admit(self, part: Part, staged: Staged) -> None:
        # The companion comes first, because the part alone says that the work is done.
        files = {"companion": part.companion} if staged.has_companion else {}
        for suffix, path in (files | {"part": part.path}).items():
            (self.folder / path).parent.mkdir(exist_ok=True)
            (self.staging / f"{staged.name}.{suffix}").replace(self.folder / path)
        self.parts.setdefault(part.key, []).append(part)

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError.of(
                f"cannot be written ({error.strerror}). Free some space, or choose another place.",
                place=str(self.folder),
            ) from None

    def _set_aside(self, path: Path, destination: str) -> None:
        (self.folder / SET_ASIDE / destination).mkdir(parents=True, exist_ok=True)
        (self.folder / path).replace(self.folder / SET_ASIDE / destination / path.name)

    def _tidy(self, warn: Callable[[str], None]) -> None:
        """Comes before the manifest is written, so that a kill never leaves old rows under a new revision."""
        try:
            for leftover in (
                path for inner in ("", TRIALS, INSTANCES) for path in (self.folder / inner).glob(".*.tmp")
            ):
                leftover.unlink(missing_ok=True)
            for path, verdict in self.unfit.items():
                self._set_aside(path, verdict.destination)
            needed = {self.folder / part.companion for parts in self.parts.values() for part in parts}
            for path in (*self.folder.glob(f"{TIMES}/s*.parquet"), *self.folder.glob(f"{INSTANCES}/_*.stamp")):
                if path not in needed:
                    path.unlink()
        except OSError as error:
            raise RunError.of(
                f"cannot be set aside ({error.strerror}). Move it away.", place=str(error.filename)
            ) from None
        for destination, reason in dict.fromkeys(self.unfit.values()):
            warn(f"{reason} Set aside in {self.folder / SET_ASIDE / destination}.")
        for abandoned in self.folder.glob(f"{staging.PREFIX}*"):
            shutil.rmtree(abandoned, ignore_errors=True)
        with self._writing():
            self.staging.mkdir()
            for earlier, part in [pair for parts in self.parts.values() for pair in itertools.pairwise(parts)]:
                if part.start < earlier.stop:
                    self._cut(part, earlier.stop)


def write_manifest(folder: Path, manifest: Manifest) -> None:
    """With the part that tells readers its columns."""
    schema, content = folder / TRIALS / SCHEMA_PART, rows.schema_part(manifest)
    if not schema.is_file() or schema.read_bytes() != content:
        write_whole(schema, content)
    manifest.write(folder)


def from_trial(folder: Path, part: Part, first_trial: int) -> Product:
    """The part and its companion, without any earlier trials."""
    is_whole, has_lines, companion = first_trial <= part.start, part.key[1] == INSTANCES, None
    with contextlib.suppress(OSError, ValueError):
        beside = folder / part.companion
        companion = beside.read_bytes() if is_whole or has_lines else rows.from_trial(beside, first_trial)
    content = (folder / part.path).read_bytes()
    if is_whole:
        return Product(content, companion)
    if has_lines:
        return Product(b"".join(content.splitlines(keepends=True)[first_trial - part.start :]), companion)
    return Product(rows.from_trial(content, first_trial), companion)


def _refuse_foreign(folder: Path) -> None:
    if os.path.lexists(folder) and not folder.is_dir():
        raise InputError.of("is not a folder. Choose another ", Named("out"), ".", place=str(folder))
    if folder.is_dir() and not (folder / FILE).exists() and any(listing(folder)):
        raise InputError.of(
            f"holds trials but no {FILE}. Restore that file, or choose another ", Named("out"), ".", place=str(folder)
        )
