"""Names the rule of the plant that a schedule breaks, from the schedule alone."""

from collections.abc import Iterator

import numpy as np

from hotstart_models.commitment.rules import OFFLINE
from hotstart_models.core.setting import Array
from hotstart_models.units.ccgt.envelope import Envelope

_TOLERANCE_MW = 1e-3


def broken_rule(plant: Envelope, schedule_mw: Array, step: int) -> str | None:
    """The last breach up to `step` in the spell around it, else the first after it; None if there is none."""
    spells = np.flatnonzero(np.diff(schedule_mw > _TOLERANCE_MW, prepend=False, append=False)).reshape(-1, 2)
    if not len(spells):
        return None
    index = int(np.argmin(np.maximum(spells[:, 0] - step, step - spells[:, 1] + 1)))
    (first, end), (initial,) = spells[index].tolist(), plant.initial_state().statuses
    offline_since = spells[index - 1, 1] if index else -initial.elapsed * (initial.phase == OFFLINE)
    offline = None if first == 0 and initial.phase != OFFLINE else int(first - offline_since)
    breaches = list(_breaches(plant, schedule_mw[first:end], first, offline, end < len(schedule_mw)))
    so_far = [rule for when, rule in sorted(breaches) if when <= step]
    return so_far[-1] if so_far else min(breaches)[1] if breaches else None


def _breaches(
    plant: Envelope, spell_mw: Array, first: int, offline: int | None, ends: bool
) -> Iterator[tuple[int, str]]:
    """The breaches in one spell online. `offline` is the time before it; None if the run began inside it."""
    rules, ramps, ready = plant.rules, plant.ramps, 0
    if offline is not None:
        if (start_type := rules.type_after(offline)) < 0:
            yield first, "min_down"
            return
        ready = len(rules.start_types[start_type].profile_mw)
        if not _begins_with(spell_mw, rules.start_types[start_type].profile_mw):
            others = [start.profile_mw for start in rules.start_types if start.profile_mw]
            yield (
                first,
                "start_type" if any(_begins_with(spell_mw, p) for p in others) else "start_trajectory",
            )
        elif ready < len(spell_mw) and spell_mw[ready] > plant.first_mw[start_type][1] + _TOLERANCE_MW:
            yield first + ready, "ramp_up"
    stop_mw = tuple(mw for mw in rules.stop_profile_mw if mw > _TOLERANCE_MW) if ends else ()
    leaves = max(0, len(spell_mw) - len(stop_mw))
    if not _begins_with(spell_mw[leaves:], stop_mw):
        yield first + leaves, "stop_trajectory"
    elif ends and offline is not None and leaves < max(rules.min_up, ready + 1):
        yield first + leaves, "min_up"
    elif ends and leaves and spell_mw[leaves - 1] > plant.last_mw[1] + _TOLERANCE_MW:
        yield first + leaves - 1, "ramp_down"
    coupled_mw = spell_mw[ready:leaves]
    change_mw, share = (
        np.diff(coupled_mw, prepend=coupled_mw[:1]),
        plant.planned_share(),
    )
    excess_mw = {
        "min_output": ramps.low - coupled_mw,
        "max_output": coupled_mw - ramps.high,
        "ramp_up": change_mw - ramps.up,
        "ramp_down": -change_mw - ramps.down,
    }
    if share is not None:
        excess_mw["availability"] = coupled_mw - ramps.high * share[first + ready : first + leaves]
    for rule, excess in excess_mw.items():
        yield from ((first + ready + int(t), rule) for t in np.flatnonzero(excess > _TOLERANCE_MW))


def _begins_with(output_mw: Array, profile_mw: tuple[float, ...]) -> bool:
    steps = min(len(output_mw), len(profile_mw))
    return bool(np.allclose(output_mw[:steps], profile_mw[:steps], atol=_TOLERANCE_MW))
