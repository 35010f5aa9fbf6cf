"""Measuring, and saying whether a target is met."""

import resource
import subprocess
import sys
import time


def clock():
    """Processor time, with that of finished child processes. Other work disturbs it little."""
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def best(function, repeats=5):
    times = []
    for _ in range(repeats):
        start = clock()
        function()
        times.append(clock() - start)
    return min(times)


def in_turn(ours, theirs, repeats=5):
    """The best time of each, run by turns so that a drift in the machine's speed hits both."""
    runs = [(best(ours, 1), best(theirs, 1)) for _ in range(repeats)]
    return tuple(map(min, zip(*runs)))


def python(*arguments):
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def report(name, ours, yardstick, theirs, *, faster=None, within=None):
    ratio = theirs / ours if faster else ours / theirs
    met = ratio >= faster if faster else ratio <= within
    verdict = f"{ratio:.0f} times faster" if faster else f"{ratio:.1f} times as long"
    target = f"at least {faster}" if faster else f"at most {within}"
    print(
        f"{name}: {ours:.3g} s; {yardstick}: {theirs:.3g} s; "
        f"{verdict} (target {target}: {'met' if met else 'MISSED'})",
        flush=True,
    )
