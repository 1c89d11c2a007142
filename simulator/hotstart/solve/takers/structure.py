"""Sorts every row and column of a model, so that a window falls into groups that can be solved alone.

A row states a commitment rule, has a known price, lies within one step, or is a ramp. Any other is `loose`:
leaving it out or pricing it keeps the bound valid, and the plan is checked against it.
"""

from collections.abc import Collection
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from hotstart.solve.method import Declined
from hotstart.solve.takers.families import Families, Term
from hotstart.solve.takers.ramp_rows import RampRow, as_ramp
from hotstart_models.commitment.rules import Rules


@dataclass
class Group:
    """Families that rows connect."""

    blocks: list[int] = field(default_factory=list)
    latches: list[int] = field(default_factory=list)
    #: Those of dispatch.
    columns: list[int] = field(default_factory=list)
    #: For each family of rows within one step: by how many steps its dispatch columns precede it.
    step_rows: dict[int, int] = field(default_factory=dict)
    #: All on one level.
    ramps: list[RampRow] = field(default_factory=list)


def _shortest_cycle(rules: Rules) -> int:
    """Remembering switches for so long adds few states, since no unit makes the same one twice meanwhile."""
    starts = (len(start.profile_mw) + start.least_dispatch for start in rules.start_types)
    return max(starts) + len(rules.stop_profile_mw) + rules.min_down


class Structure:
    def __init__(self, families: Families, loosened: Collection[int] = ()) -> None:
        """The families of rows in `loosened` are loose, whatever they hold."""
        self.families, model = families, families.model
        self._memory = max(_shortest_cycle(block.rules) for block in model.commitment_blocks)
        trades = self._find_trades()
        #: By (market, 0 to 2, step): a balance with a column that takes any amount, that column, and its place.
        self.priced = np.array(
            [
                [families.rows[rows], families.columns[term.family], families.places[rows][term]]
                for rows, term in trades.items()
            ],
            np.int64,
        ).reshape(-1, 3, model.length)
        step_rows, ramps = {}, []
        for rows in sorted(families.places.keys() - trades.keys() - set(loosened)):
            lags = {term.lag for term in families.dispatch_terms(rows)} or {0}
            if not all(families.is_regular[term.family] for term in families.places[rows]):
                continue
            if len(lags) == 1 and min(lags) in (0, 1) and self._automaton_knows(rows, min(lags)):
                step_rows[rows] = min(lags)
            elif (
                self._automaton_knows(rows, 0)
                and self._has_commitment(rows)
                and as_ramp(families, rows, None)
            ):
                ramps.append(rows)
        self.groups = self._connect(step_rows, ramps)

        is_loose, is_alone = ~families.is_rule, np.ones(len(model.lower), bool)
        kept = families.rows[[*trades, *step_rows, *(r.rows for group in self.groups for r in group.ramps)]]
        is_loose[kept[kept >= 0]] = False
        self.loose_rows = np.flatnonzero(is_loose)
        grouped = [*families.switches, *(family for group in self.groups for family in group.columns)]
        is_alone[families.columns[grouped]] = is_alone[self.priced[:, 1]] = False
        for block in model.commitment_blocks:
            is_alone[block.bookkeeping] = False
        if is_alone[model.integers].any():
            raise Declined("a whole number holds for several steps, as a daily ratio does")
        #: Columns in no row but priced and loose ones. Each goes to its cheaper bound.
        self.lone_columns = np.flatnonzero(is_alone)

    def has_store(self) -> bool:
        """Whether an equation carries a column with fixed bounds from step to step. Prices would say little of it."""
        families, model = self.families, self.families.model
        equations = self.loose_rows[(model.row_lower == model.row_upper)[self.loose_rows]]
        return any(
            term.lag == 1 and np.isfinite(model.upper[families.columns[term.family]]).all()
            for rows in set(model.rows.family[equations].tolist()) & families.places.keys()
            for term in families.dispatch_terms(rows)
        )

    def _has_commitment(self, rows: int) -> bool:
        return any(term.family in self.families.block_of for term in self.families.places[rows])

    def _automaton_knows(self, rows: int, shift: int) -> bool:
        """It remembers recent switches, but of the future only whether a unit stops in the next step."""
        families = self.families
        return all(
            -(family in families.stops) <= lag - shift <= (1 if family in families.latches else self._memory)
            for family, lag in families.places[rows]
            if family in families.switches
        )

    def _find_trades(self) -> dict[int, Term]:
        """Where several units share a balance, the market's limits are left to the check of the plan."""
        families, model = self.families, self.families.model
        is_free = np.isinf(model.lower) & np.isinf(model.upper)
        is_free &= np.bincount(model.coefficients.fixed.indices, minlength=len(is_free)) == 1
        is_free[model.integers] = False
        if len({block.key for block in model.commitment_blocks}) == 1:
            is_free[model.bounded_columns] = False
        return {
            rows: term
            for rows in model.rows.family[model.balance_rows[:, 0]].tolist()
            for term in families.dispatch_terms(rows)
            if term.lag == 0
            and families.is_regular[term.family]
            and is_free[families.columns[term.family]].all()
            and families.is_steady(rows, term)
            and families.coefficients(families.places[rows][term]).all()
        }

    def _connect(self, step_rows: dict[int, int], ramps: list[int]) -> list[Group]:
        families, count = self.families, len(self.families.columns)
        first = {rows: next(iter(terms)).family for rows, terms in families.places.items()}
        leader = {block: family for family, block in families.block_of.items()}
        pairs = [(family, leader[block]) for family, block in families.block_of.items()]
        pairs += [(family, family) for family in families.integers if families.is_regular[family]]
        for rows in (*step_rows, *ramps):
            pairs += [(first[rows], term.family) for term in families.places[rows]]
        ends = np.array(pairs, np.int64).T
        links = sparse.coo_array((np.ones(len(pairs)), tuple(ends)), shape=(count, count))
        label = connected_components(links, directed=False)[1].tolist()
        # What nothing switches is solved in one go.
        switched = {label[family] for family in (*families.switches, *families.integers)}
        label = [own if own in switched else -1 for own in label]
        groups: dict[int, Group] = {}
        for family in np.unique(ends).tolist():
            group = groups.setdefault(label[family], Group())
            if family not in families.block_of:
                (group.latches if family in families.latches else group.columns).append(family)
        for block, family in leader.items():
            groups[label[family]].blocks.append(block)
        for rows, shift in step_rows.items():
            groups[label[first[rows]]].step_rows[rows] = shift
        for rows in ramps:
            own = groups[label[first[rows]]].ramps
            # One level is followed from step to step. The ramps of any other are loose.
            own += filter(None, [as_ramp(families, rows, own[0].level if own else None)])
        for group in groups.values():
            self._settle_slack(group)
        return list(groups.values())

    def _settle_slack(self, group: Group) -> None:
        """The search over outputs pays for a slack that all the ramps share and no step's row holds."""
        slacks, places = {ramp.slack for ramp in group.ramps}, self.families.places
        held = {term.family for rows in group.step_rows for term in places[rows]}
        if len(slacks) > 1 or slacks & held:
            group.ramps = [ramp for ramp in group.ramps if ramp.slack < 0]
        else:
            group.columns = [family for family in group.columns if family not in slacks]
