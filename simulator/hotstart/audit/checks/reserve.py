"""Spinning reserve adds up, and rests on real headroom."""

from collections import defaultdict
from typing import Any

import numpy as np

from hotstart.audit.checks.heaters import HEATERS
from hotstart.audit.commitment import DISPATCHABLE, initial_of, was_online
from hotstart.audit.evidence import Audit, Member
from hotstart.audit.performance import capacity_share


def check(audit: Audit) -> None:
    if (spec := audit.spec.reserve) is None:
        return
    columns, unserved_mw = audit.data.sections["markets"]["reserve"], audit.data.system["unserved_reserve_mw"]
    sold_mw, required_mw = columns["reserve_sold_mw"], audit.series(spec.requirement_mw)
    offering = [member for member in audit.members() if "reserve_mw" in member.columns]
    held_mw = sum(member.columns["reserve_mw"] for member in offering)
    audit.equal("reserve", "reserve", held_mw + unserved_mw, required_mw + sold_mw)
    audit.at_least("reserve", "reserve", np.minimum(sold_mw, unserved_mw), 0.0)
    audit.at_most("reserve", "reserve", unserved_mw, required_mw)
    if spec.max_sell_mw is not None:
        audit.at_most("market_limit", "reserve", sold_mw, audit.series(spec.max_sell_mw))
    earned = audit.series(spec.price_per_mw_h) * sold_mw * audit.step_h
    audit.equal("reserve_revenue", "reserve", columns["reserve_revenue"], earned)
    for member in offering:
        audit.at_least("headroom", member.name, member.columns["reserve_mw"], 0.0)
        if member.spec.kind == "battery":
            audit.at_most(
                "headroom", member.name, member.columns["reserve_mw"], _store_room_mw(audit, member)
            )
        elif member.spec.kind in ("thermal", "chp"):
            _check_headroom(audit, member)
    _check_heat_room(audit)


def _most_power_mw(spec: Any) -> float:
    if spec.kind == "thermal":
        return float(spec.max_mw)
    regions = spec.regions or [spec.operating_points or spec.segments]
    return float(max(point.power_mw for region in regions for point in region))


def _check_headroom(audit: Audit, member: Member) -> None:
    name, _, spec, columns = member
    running, promised_mw = columns["status"] == DISPATCHABLE, columns["power_mw"] + columns["reserve_mw"]
    ran, initial = np.append(was_online(member), running[:-1]), initial_of(member)
    audit.equal("headroom", name, columns["reserve_mw"], 0.0, ~running)
    audit.at_most(
        "headroom", name, promised_mw, _most_power_mw(spec) * capacity_share(audit, member), running
    )
    if spec.start_limit_mw is not None:
        audit.at_most("headroom", name, promised_mw, spec.start_limit_mw, running & ~ran)
    if up := spec.ramp_up_mw_per_h or spec.ramp_mw_per_h:
        last_mw = np.append((initial and initial.mw) or np.inf, columns["power_mw"][:-1])
        audit.at_most("headroom", name, promised_mw, last_mw + up * audit.step_h, running & ran)


def _store_room_mw(audit: Audit, member: Member) -> Any:
    """The further power that a battery could give, or the further heat that a tank could take."""
    spec, columns = member.spec, member.columns
    if spec.kind == "battery":
        most_mw, room_mwh = spec.max_discharge_mw, columns["level_mwh"]
        now_mw = columns["power_discharge_mw"] - columns["power_charge_mw"]
    else:
        most_mw, room_mwh = spec.max_charge_mw, spec.capacity_mwh - columns["level_mwh"]
        now_mw = columns["heat_charge_mw"] - columns["heat_discharge_mw"]
    by_rate_mw = np.inf if most_mw is None else most_mw * capacity_share(audit, member) - now_mw
    return np.minimum(by_rate_mw, room_mwh * spec.discharge_efficiency / audit.step_h)


def _heat_room_mw(audit: Audit, member: Member) -> Any:
    spec, columns = member.spec, member.columns
    if spec.kind == "heat_store":
        return _store_room_mw(audit, member)
    if spec.kind == "cooler" and spec.takes == "heat":
        return spec.max_mw * capacity_share(audit, member) - columns["heat_use_mw"]
    if spec.kind in HEATERS and spec.makes == "heat":
        return (columns["heat_mw"] - spec.min_mw) * (columns.get("status", DISPATCHABLE) == DISPATCHABLE)
    return 0.0


def _check_heat_room(audit: Audit) -> None:
    further_mw: dict[str | None, Any] = defaultdict(float)
    room_mw: dict[str | None, Any] = defaultdict(float)
    for member in audit.members():
        further_mw[member.spec.heat_node] += member.columns.get("reserve_heat_mw", 0.0)
        room_mw[member.spec.heat_node] += _heat_room_mw(audit, member)
    for node, heat_mw in further_mw.items():
        audit.at_most("heat_room", node or "heat", heat_mw, room_mw[node])
