"""Measuring, and saying whether a target is met."""

import contextlib
import os
import time


def best(function, repeats=5):
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        function()
        times.append(time.perf_counter() - start)
    return min(times)


@contextlib.contextmanager
def on_one_core():
    """Or geng would run beside the solver for free. Only Linux can be told so."""
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})
    try:
        yield
    finally:
        os.sched_setaffinity(0, cores)


def report(name, ours, yardstick, theirs, *, faster=None, within=None):
    ratio = theirs / ours if faster else ours / theirs
    met = ratio >= faster if faster else ratio <= within
    verdict = f"{ratio:.0f} times faster" if faster else f"{ratio:.1f} times as long"
    target = f"at least {faster}" if faster else f"at most {within}"
    print(
        f"{name}: {ours:.3g} s; {yardstick}: {theirs:.3g} s; "
        f"{verdict} (target {target}: {'met' if met else 'MISSED'})"
    )
