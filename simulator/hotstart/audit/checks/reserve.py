"""Spinning reserve adds up, and rests on real headroom."""

from collections import defaultdict
from typing import Any

import numpy as np

from hotstart.audit.commitment import initial_of, was_online
from hotstart.audit.evidence import Audit, Member, Values
from hotstart.audit.headroom import check_headroom, further_rates_mw, heat_freedom_mw, is_running
from hotstart.audit.ramps import ramps_mw

COVERS = {"reserve": "requirement_mw price_per_mw_h max_sell_mw"}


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
            _check_battery(audit, member)
        elif "status" in member.columns:
            _check_generator(audit, member)
    _check_heat_room(audit)


def _check_generator(audit: Audit, member: Member[Any]) -> None:
    """The reserve shares the step's ramp with the schedule."""
    name, _, _, columns = member
    power_mw, reserve_mw, running = columns["power_mw"], columns["reserve_mw"], is_running(audit, member)
    audit.equal("headroom", name, reserve_mw, 0.0, ~running)
    check_headroom(audit, member, power_mw, reserve_mw)
    ran, initial = np.append(was_online(member), running[:-1]), initial_of(member)
    last_mw = np.append((initial and initial.mw) or np.inf, power_mw[:-1])
    reach_mw = last_mw + ramps_mw(audit, member)[0] + columns.get("ramp_excess_mw", 0.0)
    audit.at_most("headroom", name, power_mw + reserve_mw, reach_mw, running & ran)


def _check_battery(audit: Audit, member: Member[Any]) -> None:
    by_level_mw = member.columns["level_mwh"] * member.spec.discharge_efficiency / audit.step_h
    most_mw = np.minimum(further_rates_mw(audit, member, "power")[1], by_level_mw)
    audit.at_most("headroom", member.name, member.columns["reserve_mw"], most_mw)


def _check_heat_room(audit: Audit) -> None:
    further_mw: dict[str | None, Values | float] = defaultdict(float)
    room_mw: dict[str | None, Values | float] = defaultdict(float)
    for member in audit.members():
        further_mw[member.spec.heat_node] += member.columns.get("reserve_heat_mw", 0.0)
        room_mw[member.spec.heat_node] += heat_freedom_mw(audit, member)[0]
    for node, heat_mw in further_mw.items():
        audit.at_most("heat_room", node or "heat", heat_mw, room_mw[node])
