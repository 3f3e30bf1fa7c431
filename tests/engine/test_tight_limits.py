"""Where a plan within the limits plainly exists, one is found. Where none is found, the reason is true."""

import random
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import ringcode
from benchmarks import rings
from ringcode import Group, Instance, LimitError


def circuit(name, sender, receivers, rate):
    return Group(name, senders={sender: rate}, receivers=list(receivers))


def ring_of_four(*groups, g=4, **more):
    return Instance(g, groups, list("ABCD"), **more)


def test_two_fibres_share_one_wavelength():
    both = ring_of_four(circuit("x", "A", "B", 4), circuit("y", "A", "B", 4))
    plan = ringcode.plan(both, fibres=2, max_wavelengths=1)
    assert (plan.ports, plan.wavelengths) == (4, 1)


def test_new_traffic_is_relayed_over_the_kept_plan_when_no_wavelength_is_left():
    old, limits = circuit("y", "B", "C", 1), {"max_wavelengths": 1, "coding": False}
    kept = ringcode.plan(ring_of_four(old), **limits)
    plan = ringcode.plan(ring_of_four(old, circuit("n", "A", "D", 1)), keep=kept, **limits)
    assert (plan.ports, plan.wavelengths) == (6, 1)


def test_a_limit_on_taps_gives_a_plan_as_cheap_as_one_that_another_limit_finds():
    groups = circuit("s0", "C", "D", 1), circuit("s1", "A", "CBD", 4)
    plan = ringcode.plan(ring_of_four(*groups, g=2, km=[40, 5, 40, 10]), max_taps=2, minimise="transceivers")
    assert plan.transceivers == 9


def random_ring(draw):
    ring = list("ABCDEF")[: draw.randint(3, 6)]
    groups = []
    for number in range(draw.randint(1, 5)):
        sites, rate = draw.sample(ring, draw.randint(2, 3)), draw.randint(1, 5)
        groups.append(draw.choice([Group(f"G{number}", sites, rate), circuit(f"G{number}", sites[0], sites[1:], rate)]))
    return Instance(4, groups, ring)


@pytest.mark.parametrize("hurry", [{"effort": 0.01}, {"time_limit": 1e-6}], ids=str)
@pytest.mark.parametrize("fibres", [{}, {"fibres": 2}, {"protection": "switched"}], ids=str)
def test_best_meets_any_limits_that_a_simple_scheme_meets(fibres, hurry):
    for seed in range(40):
        draw = random.Random(seed)
        instance, kept = random_ring(draw), None
        if seed % 2:
            kept = ringcode.plan(Instance(4, instance.groups[:1], instance.ring), "star", **fibres)
        scheme = draw.choice(["unicast", "star"])
        witness = ringcode.plan(instance, scheme, coding=False, keep=kept, **fibres)
        taps = max(len(path.receivers) for path in witness.lightpaths)
        reached = {"max_wavelengths": witness.wavelengths, "max_hops": witness.hops, "max_taps": taps}
        limits = dict(draw.sample(sorted(reached.items()), draw.randint(1, 3)))
        ringcode.plan(instance, coding=False, keep=kept, **limits, **fibres, **hurry)


def test_the_message_says_when_time_ran_out():
    crowded = ring_of_four(Group("x", list("ABCD"), 1), Group("y", list("AC"), 2))
    assert ringcode.plan(crowded, max_hops=1, time_limit=1e-6).hops == 1
    limits = {"max_hops": 1, "max_wavelengths": 3}
    with pytest.raises(LimitError, match="time limit") as hurried:
        ringcode.plan(crowded, time_limit=1e-6, **limits)
    assert "--effort" not in str(hurried.value)
    with pytest.raises(LimitError) as unhurried:
        ringcode.plan(crowded, **limits)
    assert "time limit" not in str(unhurried.value)


CTRL_C_IN_THE_SOLVER = """
import atexit, highspy
run, running = highspy.Highs.run, []

def interrupted_run(highs):
    highs.cbMipInterrupt.subscribe(lambda _: ctrl_c())
    running.append(highs)
    status = run(highs)
    running.pop()
    return status

highspy.Highs.run = interrupted_run
atexit.register(lambda: running and print("Python ends beneath the solver.", file=sys.stderr))
"""
# The search is waiting for the process that would compile it.
CTRL_C_IN_THE_COMPILER = """
from ringcode_engine.solvers.compiled import machine_code
machine_code.stored = lambda package: None
machine_code.subprocess.run = lambda *arguments, **keywords: (ctrl_c(), time.sleep(100))
"""
# A new thread gets far before the one that started it goes on.
BUSY_MACHINE = """
import threading
start_thread = threading.Thread.start
threading.Thread.start = lambda thread: (start_thread(thread), time.sleep(0.5))
"""
PROVE_COMMAND = 'sys.exit(main(["plan", "ring.json", "--prove", "--out", "plan.json"]))'


def interrupted(moment, call):
    ringcode.save(rings.hard_to_prove(), "ring.json")
    start = """
import os, signal, sys, time, ringcode
from ringcode.cli.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)  # the tests may be a background job, which is deaf to it
sent = []

def ctrl_c():
    if not sent:
        sent.append(True)
        os.kill(os.getpid(), signal.SIGINT)
        time.sleep(1)
"""
    done = subprocess.run([sys.executable, "-c", start + moment + call], capture_output=True, text=True, timeout=200)
    assert (done.stdout, Path("plan.json").exists()) == ("", False)
    return done


@pytest.mark.parametrize("moment", [CTRL_C_IN_THE_SOLVER, CTRL_C_IN_THE_COMPILER], ids=["solver", "compiler"])
@pytest.mark.parametrize(
    ("call", "status"),
    [(PROVE_COMMAND, 1), ('ringcode.save(ringcode.plan("ring.json", prove=True), "plan.json")', -signal.SIGINT)],
    ids=["command", "script"],
)
def test_ctrl_c_stops_a_proof(moment, call, status):
    """The signal comes from within the other library's own run. `make bench` times the stop."""
    done = interrupted(moment, call)
    assert done.returncode == status
    assert ("Traceback" in done.stderr) == (status != 1)


@pytest.mark.parametrize("machine", ["", BUSY_MACHINE], ids=["idle", "busy"])
def test_ctrl_c_stops_a_design(machine):
    ringcode.save(rings.priced(40, 10), "priced.json")
    moment = CTRL_C_IN_THE_SOLVER + machine
    done = interrupted(moment, 'sys.exit(main(["plan", "priced.json", "--out", "plan.json"]))')
    assert (done.returncode, "Traceback" in done.stderr) == (1, False)
    assert done.stderr.splitlines()[-1] == "Stopped."


def test_the_command_does_not_shut_python_down_beneath_a_search_that_is_loading():
    """Shutting down would destroy what LLVM is using, which aborts the process now and then."""
    watch = "import atexit; atexit.register(print, 'shutting down', file=sys.stderr)\n"
    done = interrupted(CTRL_C_IN_THE_COMPILER + watch, PROVE_COMMAND)
    assert (done.returncode, done.stderr.splitlines()[-1]) == (1, "Stopped.")
