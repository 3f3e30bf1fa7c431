"""Progress on standard error: a bar on a terminal, and plain lines in a log."""

import sys
import time
from collections.abc import Sequence
from typing import Any

from ringcode_batch.work import PART_SECONDS, Chunk, Job

LINE_SECONDS = 10


class Progress:
    def __init__(self, jobs: Sequence[Job], total: int, quiet: bool) -> None:
        self._total, self._quiet = total, quiet
        self._at_start = self._done = total - sum(job.trials * job.share for job in jobs)
        # Schemes differ in cost a thousandfold, so the time left goes by cost and not by trials.
        self._cost, self._cost_done = sum(job.trials * job.seconds for job in jobs), 0.0
        self._started = self._last_line = time.monotonic()
        self._bar: Any = None
        if not quiet and sys.stderr.isatty():
            from tqdm import tqdm

            self._bar = tqdm(total=total, initial=self._done, bar_format="{percentage:3.0f}% |{bar}| {desc}")
        self._show(force=True)

    def advance(self, chunk: Chunk) -> None:
        self._done += len(chunk.trials) * chunk.job.share
        self._cost_done += len(chunk.trials) * chunk.job.seconds
        self._show()

    def close(self) -> None:
        self._show(force=True)
        if self._bar is not None:
            self._bar.close()

    def _show(self, force: bool = False) -> None:
        now = time.monotonic()
        text = f"{round(self._done):,} of {self._total:,} trials"
        if self._cost_done:
            elapsed = max(now - self._started, 1e-3)
            left = round(elapsed * (self._cost / self._cost_done - 1))
            rate = (self._done - self._at_start) / elapsed
            text += f", {rate:,.{int(rate < 100)}f} trials/s"
            if self._cost_done >= min(PART_SECONDS, self._cost / 100):  # until then, overhead swamps the estimate
                text += f", {left // 3600}:{left // 60 % 60:02}:{left % 60:02} left"
        if self._bar is not None:
            self._bar.set_description_str(text, refresh=False)
            self._bar.update(min(self._done, self._total) - self._bar.n)
        elif not self._quiet and (force or now - self._last_line >= LINE_SECONDS):
            self._last_line = now
            print(text, file=sys.stderr, flush=True)
