"""The two-level random search of Dolgicers and others, run for all steps of a day at once.

The outer level draws the loads of the units that deliver heat, and leaves the rest to the boilers. For each
draw, the inner level draws how the gas turbines share the steam, and leaves the rest to supplementary firing.
"""

import numpy as np

from hotstart.simulation.policies.heuristics.machines import HEAT, POWER, STEAM, Ints, Mask
from hotstart.simulation.policies.heuristics.steady_plant import SteadyLoading, SteadyPlant
from hotstart_models.core.setting import Array

#: Rounds, and draws in each round.
_OUTER, _INNER, _ONLY_LEVEL = (8, 8), (3, 8), (8, 40)


class RandomSearch:
    def __init__(self, plant: SteadyPlant, seed: int, must_run: Mask, may_run: Mask) -> None:
        """The masks are by (turbine, step)."""
        self._plant, self._random = plant, np.random.default_rng(seed)
        self._must_run, self._may_run = must_run, may_run
        self._capacity_mw = np.array([turbine.capacity_mw for turbine in plant.turbines])

    def best(self) -> SteadyLoading:
        """The most profitable loading found for each step."""
        raises_steam = np.array([turbine.net_mw[:, STEAM].max() > 0 for turbine in self._plant.turbines])
        inner, outer = np.flatnonzero(raises_steam), np.flatnonzero(~raises_steam)
        shape = self._must_run.shape
        start = SteadyLoading(self._must_run.astype(int), np.zeros(shape), np.arange(shape[1]))
        if not (inner.size and outer.size):
            return self._improve(start, np.arange(shape[0]), *_ONLY_LEVEL)[0]
        return self._improve(start, outer, *_OUTER, inner=inner)[0]

    def _improve(
        self, best: SteadyLoading, moved: Ints, rounds: int, draws: int, inner: Ints | None = None
    ) -> tuple[SteadyLoading, Array]:
        count = len(best.step)
        for _ in range(rounds):
            trials = self._draw(best.take(np.tile(np.arange(count), draws + 1)), moved, kept=count)
            if inner is None:
                profit = self._plant.settle(trials)[0]
            else:
                trials, profit = self._improve(trials, inner, *_INNER)
            winners = profit.reshape(-1, count).argmax(axis=0) * count + np.arange(count)
            best = trials.take(winners)
        return best, profit[winners]

    def _draw(self, trials: SteadyLoading, moved: Ints, kept: int) -> SteadyLoading:
        """Vary all trials but the first `kept`, in place."""
        new = SteadyLoading(trials.chord[:, kept:], trials.fraction[:, kept:], trials.step[kept:])
        random, size = self._random, len(new.step)
        for index in moved:
            dice = random.random(size)
            chord = random.integers(1, self._plant.chords[index].first_mw.shape[1], size) * (dice > 0.15)
            chord = np.maximum(chord, self._must_run[index, new.step]) * self._may_run[index, new.step]
            new.chord[index] = np.where(dice < 0.55, chord, new.chord[index])
            # Draws past either end land on it, where the best load often is.
            nudge = random.normal(0, 0.1, size) * (dice > 0.8)
            new.fraction[index] = np.where(
                dice < 0.55, random.uniform(-0.3, 1.4, size), new.fraction[index] + nudge
            )
            self._keep_in_range(new, index)
        self._close_a_balance(new)
        return trials

    def _close_a_balance(self, trials: SteadyLoading) -> None:
        """In half of the trials one turbine takes exactly the heat or steam that is left, as no draw would."""
        size, mismatch_mw = len(trials.step), self._plant.mismatch_mw(trials)
        closer = self._random.integers(2 * len(trials.chord), size=size)
        by_steam = self._random.random(size) < 0.5
        for index in range(len(trials.chord)):
            rise_mw = self._plant.chords[index].rise_mw[:, trials.chord[index]]
            carrier = np.where(by_steam & (rise_mw[STEAM] != 0) | (rise_mw[HEAT] == 0), STEAM, HEAT)
            slope_mw, left_mw = (table[carrier, np.arange(size)] for table in (rise_mw, mismatch_mw))
            closes = (closer == index) & (slope_mw != 0)
            trials.fraction[index] -= np.divide(left_mw, slope_mw, out=np.zeros(size), where=closes)
            self._keep_in_range(trials, index)

    def _keep_in_range(self, trials: SteadyLoading, index: int) -> None:
        chords, chord = self._plant.chords[index], trials.chord[index]
        room_mw = self._capacity_mw[index, trials.step] - chords.first_mw[POWER, chord]
        most = np.clip((room_mw + 1e-9) / np.maximum(chords.rise_mw[POWER, chord], 1e-9), 0, 1)
        trials.fraction[index] = np.clip(trials.fraction[index], 0, most)
