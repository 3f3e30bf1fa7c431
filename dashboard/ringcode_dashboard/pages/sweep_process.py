"""The program that runs a page's sweep. It prints nothing but why it failed, naming the page's controls."""

import sys

from ringcode_batch.analysis.results import Results
from ringcode_batch.clusters.log import Log
from ringcode_batch.experiments.sweep_options import SWEEP_OPTIONS, SweepOptions
from ringcode_batch.running.signals import resumable
from ringcode_batch.running.sweep import Sweep
from ringcode_dashboard.wording.control_names import ControlNames
from ringcode_engine.base.console import survive_closed_streams
from ringcode_engine.base.errors import RingcodeError

if __name__ == "__main__":
    experiment, folder, trials = sys.argv[1:]
    survive_closed_streams()  # the sweep outlives the dashboard
    try:
        with resumable():
            Sweep.of(experiment, SweepOptions(folder, int(trials) or None)).run(Log(quiet=True))
            Results(folder)  # which leaves the summary ready for the pages
    except RingcodeError as error:
        print(error.worded(ControlNames(SWEEP_OPTIONS)))
        sys.exit(error.exit_status)
