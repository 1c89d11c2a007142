"""The time that counts against `solver.time_limit`. Compiling the kernels, once after installing, does not."""

import time

_excused_s = 0.0


def excuse(seconds: float) -> None:
    global _excused_s
    _excused_s += seconds


def now_s() -> float:
    return time.perf_counter() - _excused_s
