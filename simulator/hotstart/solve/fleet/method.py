"""What the method does in each window: ever more, until the gap is proven or its effort is spent."""

from collections.abc import Iterator

import numpy as np

from hotstart.solve.attempt import Attempt
from hotstart.solve.bookkeeping import Bookkeeper
from hotstart.solve.compiled import CompiledModel, Indices
from hotstart.solve.fleet.ascent import Ascent, Dual, merit_multipliers
from hotstart.solve.fleet.automaton import UnitStates
from hotstart.solve.fleet.beam import search
from hotstart.solve.fleet.dispatch import WindowDispatch
from hotstart.solve.fleet.labels import Merging
from hotstart.solve.fleet.paths import MOVING, MOVING_MW, STORED, follow, switches_of, write_paths
from hotstart.solve.fleet.pricing import PricedFleet, Pricer
from hotstart.solve.fleet.stores import GAIN
from hotstart.solve.fleet.structure import FleetStructure
from hotstart.solve.fleet.tables import SUPPLY
from hotstart.solve.method import Declined, Notes
from hotstart_models.core.setting import Array

_MOST_STATES, _MOST_STATES_BY_STEPS, _MOST_COPIES = 30_000, 5_000_000, 62
_MOST_LABELS = 10_000_000
#: Rounds of ascent, the width of the beam that seeks a plan, and of that which seeks a proof.
_EFFORTS = (
    (0, 0, 40),
    (12, 0, 120),
    (40, 40, 300),
    (120, 100, 1_000),
    (300, 300, 6_000),
    (600, 1_500, 40_000),
    (0, 0, 200_000),
)
_FIRST_ROUNDS, _FIRST_WIDTH, _CHALLENGE_EVERY = 4, 12, 4
#: The last plan is kept at first, but for this many steps at its end.
_OPEN_STEPS = 8
#: The values of stored energy that the beam tries, as multiples of a typical one. The last is raised to a slack's.
_VALUES = np.array([-10, 0, 0.6, 0.86, 0.94, 1, 1.07, 1.14, 1.22, 1.33, 1.55, 2.2, 6, 1_000])
#: Histories that are kept apart must each be better somewhere by this share of the excess at stake.
_APART = 0.02
#: Prices are given up if their bound lies this many times further from the plan than another's.
_HOPELESS = 10
#: After so many windows in a row without a proof, only one in `_RETRY` gets more than the first efforts.
_PATIENCE, _RETRY = 3, 16


class FleetMethod:
    def __init__(self, model: CompiledModel) -> None:
        states = sum(UnitStates.count(unit.rules) for unit in model.commitment_blocks)
        if sum(unit.count for unit in model.commitment_blocks) > _MOST_COPIES:
            raise Declined(f"more than {_MOST_COPIES} units are started and stopped")
        if states > _MOST_STATES or states * model.length > _MOST_STATES_BY_STEPS:
            raise Declined("the units' minimum times and start thresholds span too many steps")
        self.structure = FleetStructure(model)
        self.pricer, self.dispatch = Pricer(self.structure), WindowDispatch(self.structure)
        self.bookkeepers = [Bookkeeper(unit) for unit in model.commitment_blocks]

    def improve(self, attempt: Attempt, notes: Notes) -> Notes:
        return _FleetWindow(self, attempt, notes).solve()


class _FleetWindow:
    def __init__(self, method: FleetMethod, attempt: Attempt, notes: Notes) -> None:
        self._method, self._attempt, model = method, attempt, attempt.model
        self._failures, self._priced_for = (int(notes.get(name, 0)) for name in ("failures", "priced_for"))
        #: How far the bound could lie below the schedule's priced cost, when that was last known.
        self._room = float(notes.get("room", 0))
        shift = attempt.now.step - int(notes.get("step", 0))
        is_near = "switches" in notes and 0 <= shift < len(notes["switches"])
        #: The best plan's duals, paths in each unit's own states, and objective. At first the last window's.
        self._duals, self._objective = np.zeros(len(model.row_lower)), np.inf
        self._paths: Indices | None = None
        self._multipliers = np.zeros((0, len(method.structure.units) + 3))
        self._switches = np.zeros((0, len(method.pricer.automaton.stay)), np.int8)
        if is_near:
            self._duals = np.asarray(notes["duals"], float)[model.rows.later(shift)]
            self._multipliers = np.asarray(notes["multipliers"], float)[shift:][: attempt.now.active]
            self._switches = np.asarray(notes["switches"], np.int8)[shift:-_OPEN_STEPS][: attempt.now.active]
        basis = np.asarray(notes["basis"], bool) if "basis" in notes else None
        method.dispatch.open_window(basis, shift if is_near else 0)
        self._basis, self._tried = basis, set[bytes]()
        #: The prices that have given the highest bound. Only their multipliers are worth keeping.
        self._leading: PricedFleet | None = None
        self._bound = -np.inf
        self._keeps_apart = False

    def solve(self) -> Notes:
        attempt = self._attempt
        is_patient = self._failures < _PATIENCE or self._failures % _RETRY == 0
        for duals, drops in self._pricings():
            priced = self._method.pricer.price(attempt.now, attempt.problem, duals, drops)
            is_spent = self._work_on(priced, _EFFORTS if is_patient else _EFFORTS[:3])
            if is_spent or attempt.is_done() or (not is_patient and not drops):
                break
        notes = {"failures": np.array(0 if attempt.is_proven() else self._failures + 1)}
        if self._paths is None or self._basis is None or self._leading is None:
            return notes
        initial = priced.split.fleet.initial + priced.state_shift
        return notes | {
            "step": np.array(attempt.now.step),
            "priced_for": np.array(0 if self._leading.drops else (self._priced_for + 1) % _RETRY),
            "room": np.array(self._room),
            "duals": self._duals,
            "multipliers": self._multipliers,
            "switches": switches_of(priced.split.automaton, initial, self._paths),
            "basis": self._basis,
        }

    def _pricings(self) -> Iterator[tuple[Array, bool]]:
        """Duals for the rows that are not kept, and whether to drop the units' own: the cheapest way first."""
        drops = self._priced_for == 0
        yield self._duals, drops
        priced_at = np.inf
        for _ in range(3):
            if self._objective < priced_at:
                priced_at = self._objective
                yield self._duals, False
        yield self._attempt.relax().duals, False

    def _work_on(self, priced: PricedFleet, efforts: tuple[tuple[int, int, int], ...]) -> bool:
        """Returns False as soon as it shows that these prices cannot prove the gap."""
        attempt, offset, known = self._attempt, priced.offset, self._multipliers
        guesses = merit_multipliers(priced.split, len(known))
        guesses[:, STORED] = known[-1, STORED] if len(known) else guesses[:, STORED]
        ascent = Ascent(priced.split, np.ascontiguousarray(np.vstack([known, guesses])))
        if not np.isfinite(ascent.best.bound):
            return False
        paths, least = self._first_schedule(priced, ascent)
        if paths is None:
            return False
        self._offer(priced, paths)
        for rounds, width, proof_width in efforts:
            dual = ascent.climb(rounds, paths, least, attempt.enough() - offset)
            self._raise_bound(priced, dual, dual.bound)
            if rounds and self._objective - offset - dual.bound > _HOPELESS * (self._objective - self._bound):
                return False
            for beam, seek in ((width, self._challenge), (proof_width, self._prove)):
                if beam and not attempt.is_done():
                    better, cost = seek(priced, dual, beam, least)
                    if better is not None and cost < least:
                        paths, least = better, cost
                        self._offer(priced, paths)
                self._room = least - (attempt.enough() - offset)
                if not attempt.is_done() and self._room < -1e-6:
                    return False
            if attempt.is_done():
                break
        return True

    def _raise_bound(self, priced: PricedFleet, dual: Dual, bound: float) -> None:
        self._attempt.raise_bound(bound := priced.offset + bound)
        if bound > self._bound or priced is self._leading:
            self._leading, self._bound = priced, max(bound, self._bound)
            self._multipliers = dual.multipliers[:, np.append(priced.leader_of, [MOVING, MOVING_MW, STORED])]

    def _challenge(
        self, priced: PricedFleet, dual: Dual, width: int, least: float
    ) -> tuple[Indices | None, float]:
        return self._search(priced, dual, width, least)[:2]

    def _prove(
        self, priced: PricedFleet, dual: Dual, width: int, least: float
    ) -> tuple[Indices | None, float]:
        """Raise the bound. Returns any paths that stand in the way of the proof, and their cost."""
        below = min(least, self._attempt.enough() - priced.offset)
        paths, merged, bound = self._search(priced, dual, width, below, True)
        self._raise_bound(priced, dual, bound)
        if paths is None or not self._method.structure.stores:
            return paths, merged
        cost = self._search(priced, dual, 1, np.inf, prefix=paths)[1]
        # Merged histories can promise both the cost of one and the stored energy of another.
        if not self._keeps_apart and cost > merged + _APART * (merged - dual.bound) + 1e-6:
            self._keeps_apart = True
            return self._prove(priced, dual, width, least)
        return paths, cost

    def _first_schedule(self, priced: PricedFleet, ascent: Ascent) -> tuple[Indices | None, float]:
        """The last plan with a new end; or a better one, if that seems too dear or has long gone unchallenged."""
        split, shift, known = priced.split, priced.state_shift, self._paths
        if known is None:
            known = follow(split.automaton, split.fleet.initial + shift, self._switches)
        paths, least, _ = self._search(priced, ascent.best, _FIRST_WIDTH, np.inf, prefix=known - shift)
        if paths is not None and least - ascent.best.bound > self._room:
            ascent.climb(_FIRST_ROUNDS, paths, least, least - self._room)
        if least - ascent.best.bound > self._room or self._attempt.now.step % _CHALLENGE_EVERY == 0:
            better, cost = self._challenge(priced, ascent.best, _FIRST_WIDTH, least)
            if better is not None:
                return better, cost
        return paths, least

    def _search(
        self,
        priced: PricedFleet,
        dual: Dual,
        width: int,
        below: float,
        proves: bool = False,
        prefix: Indices | None = None,
    ) -> tuple[Indices | None, float, float]:
        """Paths that cost less than `below` (or None), their cost, and a bound if it `proves`."""
        split = priced.split
        prefix = np.zeros((0, len(split.fleet.initial)), np.int32) if prefix is None else prefix
        width, cutoff = min(width, _MOST_LABELS // len(dual.step_minima)), below - dual.bound - 1e-7
        merging = Merging(_APART * cutoff if self._keeps_apart else np.inf, proves)
        paths, excess, dropped = search(
            split, dual, self._values(priced, dual), prefix, width, cutoff, merging
        )
        bound = dual.bound + max(0.0, min(dropped, excess))
        return (paths, dual.bound + excess, bound) if excess < cutoff else (None, np.inf, bound)

    def _values(self, priced: PricedFleet, dual: Dual) -> Array:
        """By (step, choice): the dual's value of stored energy, the best plan's, and a range of steady ones."""
        steps, stores = len(dual.step_minima), self._method.structure.stores
        values = np.zeros((steps + 1, 2 + len(_VALUES) if stores else 1))
        values[:-1, 0] = dual.multipliers[:, STORED]
        if stores:
            store, flows = stores[0], priced.split.stores.flows[0]
            values[:-1, 1] = -self._duals[store.rows[:steps]] / store.sign
            tables, supply_per_mwh = priced.split.tables, np.abs(flows[:, SUPPLY] / flows[:, GAIN])
            steady = np.median(tables.typical_price) * supply_per_mwh.mean() * _VALUES
            steady[-1] = max(steady[-1], tables.store_prices.max() * supply_per_mwh.min())
            growth = np.clip(store.kept ** (steps / 2 - np.arange(steps)), 0.1, 10)
            values[:-1, 2:] = np.outer(growth, steady)
        return values

    def _offer(self, priced: PricedFleet, paths: Indices | None) -> None:
        if paths is None or (paths := paths + priced.state_shift).tobytes() in self._tried:
            return
        self._tried.add(paths.tobytes())
        attempt, method, structure = self._attempt, self._method, self._method.structure
        problem, initial = attempt.problem, priced.split.fleet.initial + priced.state_shift
        x = np.zeros(len(problem.cost))
        write_paths(priced.split.automaton, structure.dispatchable, structure.actions, initial, paths, x)
        switched = problem.matrix @ (x * structure.is_action)
        for bookkeeper in method.bookkeepers:
            bookkeeper.fill(x, attempt.now)
        duals = method.dispatch.solve(problem, x)
        if (
            duals is not None
            and attempt.offer(x, duals)
            and (objective := problem.objective(x)) < self._objective
        ):
            # The steps keep these ceilings, but for what a start or a stop takes off them.
            duals[structure.is_kept_ceiling & (switched == 0)] = 0
            self._paths, self._duals, self._objective, self._basis = (
                paths,
                duals,
                objective,
                method.dispatch.basis(),
            )
