"""A sweep's progress: a bar on a terminal, plain lines in a log, and a file in the folder for a page to read."""

import contextlib
import json
import sys
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ringcode_batch.clusters.log import Log
from ringcode_batch.running.jobs import PART_SECONDS, Job, seconds_left

FILE = ".progress.json"
SHOW_SECONDS, LINE_SECONDS, STALE_SECONDS = 0.5, 10, 30


def read_progress(folder: Path) -> tuple[float, str] | None:
    """The finished fraction and a line of text, or `None` unless a sweep is computing rows in this folder."""
    try:
        fraction, text = json.loads((folder / FILE).read_text())
        is_fresh = time.time() - (folder / FILE).stat().st_mtime < STALE_SECONDS
        return (min(max(float(fraction), 0), 1), str(text)) if is_fresh else None
    except (OSError, ValueError, TypeError):
        return None


class Progress:
    def __init__(self, jobs: Sequence[Job], total: int, log: Log, folder: Path) -> None:
        self._jobs, self._total, self._log, self._file = jobs, total, log, folder / FILE
        self._at_start = total - sum(job.trials * job.share for job in jobs)
        self._started = self._last_line = self._last_shown = time.monotonic()
        self._bar: Any = None
        if not log.quiet and sys.stderr and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, initial=self._at_start, bar_format="{percentage:3.0f}% |{bar}| {desc}")
        self._show(force=True)

    def tick(self) -> None:
        if time.monotonic() - self._last_shown >= SHOW_SECONDS:
            self._show()

    def close(self) -> None:
        self._show(force=True)
        with contextlib.suppress(OSError):
            self._file.unlink()
        if self._bar is not None:
            self._bar.close()

    def _show(self, force: bool = False) -> None:
        now = self._last_shown = time.monotonic()
        done = min(self._at_start + sum(job.measured.trials * job.share for job in self._jobs), self._total)
        text = f"{round(done):,} of {self._total:,} trials"
        # Schemes differ in cost a thousandfold, so the time left goes by cost and not by trials.
        spent = sum(job.measured.seconds for job in self._jobs)
        to_spend = seconds_left(self._jobs)
        if spent:
            elapsed = max(now - self._started, 1e-3)
            left, rate = round(elapsed * to_spend / spent), (done - self._at_start) / elapsed
            text += f", {rate:,.{1 if rate < 100 else 0}f} trials/s"
            if spent >= min(2 * PART_SECONDS, to_spend / 100):  # until then, overhead swamps the estimate
                text += f", {left // 3600}:{left // 60 % 60:02}:{left % 60:02} left"
        with contextlib.suppress(OSError):
            self._file.with_suffix(".tmp").write_text(json.dumps([done / self._total, text]))
            self._file.with_suffix(".tmp").replace(self._file)
        if self._bar is not None:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(done - self._bar.n)
        elif force or now - self._last_line >= LINE_SECONDS:
            self._last_line = now
            self._log.say(text)
