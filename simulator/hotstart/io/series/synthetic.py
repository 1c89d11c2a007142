"""Generated load, price, heat and temperature, for cases that ship no data.

Every random number is a hash of the seed and the time, so a value does not depend on the run around it.
The shapes and default swings are assumed, not fitted to any market.
"""

from datetime import tzinfo
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hotstart.io.localtime import DAY, Floats, to_wall
from hotstart.io.series.synthetic_spec import SyntheticSpec

RESOLUTION_MINUTES = 5
_YEAR_DAYS = 365.2425
_COLDEST_DAY = 20
_SUMMER_HEAT_SHARE = 0.12  # hot water and network losses, which no warm day removes
_WEEKDAY_DIP = np.array([0, 0, 0, 0, 0.05, 0.7, 1.0])


class _Shape(NamedTuple):
    day: tuple[float, ...]  # every second hour from midnight, on any scale
    daily_swing: float
    weekend_drop: float
    seasonal_swing: float
    noise: float
    weather_share: float  # correlation of the noise with a cold spell


_SHAPES = {
    "load": _Shape((2.2, 0.6, 0, 2.5, 7.6, 9.8, 9.7, 10, 9.4, 9.3, 8.6, 5.8), 0.16, 0.1, 0.08, 0.02, 0.7),
    "price": _Shape((2, 0.6, 0, 3.5, 8.2, 6.3, 4.5, 3.9, 6, 10, 8.3, 4.5), 0.33, 0.18, 0.12, 0.16, 0.6),
    "heat": _Shape((0, 0.5, 3, 9.2, 10, 7, 4.6, 3.8, 5, 6.6, 5.8, 2.6), 0.12, 0.03, 0.75, 0.13, 0.97),
    "temperature": _Shape((2.2, 1, 0, 0.6, 3.4, 6.6, 9, 10, 9.4, 7.4, 5, 3.4), 3.5, 0, -9, 3, -1),
}


def generate(spec: SyntheticSpec, minutes: NDArray[np.int64], zone: tzinfo) -> Floats:
    """The series at the given UTC minutes.

    value = mean * (1 + season + noise) * (1 + day + week); a temperature is mean + season + noise + day.
    """
    shape = _SHAPES[spec.shape]
    given = spec.model_dump(include=set(_Shape._fields), exclude_none=True)
    if spec.shape == "temperature" and "seasonal_swing" in given:
        given["seasonal_swing"] *= -1  # a northern winter is the low of a temperature, the high of the rest
    shape = shape._replace(**given)
    days = to_wall(minutes, zone) / DAY
    slow = shape.seasonal_swing * np.cos(2 * np.pi * (days - _COLDEST_DAY) / _YEAR_DAYS)
    slow += shape.noise * _noise(spec, shape.weather_share, minutes / 60)
    fast = shape.daily_swing * _day_profile(shape.day, days) - shape.weekend_drop * _week_profile(days)
    if spec.shape == "temperature":
        values = spec.mean + slow + fast
    else:
        floor = {"heat": _SUMMER_HEAT_SHARE, "load": 0.0, "price": -np.inf}[spec.shape]
        values = spec.mean * np.maximum(1 + slow, floor) * np.maximum(1 + fast, min(floor, 0))
    if spec.shape == "price":
        values = _add_price_events(spec, values, days)
    return np.clip(values, -np.inf if spec.min is None else spec.min, spec.max)


def _day_profile(points: tuple[float, ...], days: Floats) -> Floats:
    """A smooth curve through the points, with mean 0 and range 2."""
    samples = DAY // RESOLUTION_MINUTES
    curve = np.fft.irfft(np.fft.rfft(np.array(points) - np.mean(points)), samples)
    return np.interp(days % 1 * samples, np.arange(samples), 2 * curve / np.ptp(curve), period=samples)


def _week_profile(days: Floats) -> Floats:
    """The weekend's dip, with mean 0. It changes during the night, when demand is low anyway."""
    knots = (np.arange(7)[:, None] + [0.25, 0.95]).ravel()
    since_monday = (days + 3) % 7
    return np.interp(since_monday, knots, np.repeat(_WEEKDAY_DIP, 2), period=7) - _WEEKDAY_DIP.mean()


def _uniform(seed: int, stream: int, counter: Floats) -> Floats:
    """A number in (0, 1) for each counter, from the SplitMix64 mixing function."""
    key = np.random.SeedSequence([seed, stream]).generate_state(1, np.uint64)
    state = counter.astype(np.int64).view(np.uint64) * np.uint64(0x9E3779B97F4A7C15) + key
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1)):
        state = (state ^ (state >> np.uint64(shift))) * np.uint64(factor)
    return ((state >> np.uint64(11)) + 0.5) / 2.0**53


def _smooth_normal(seed: int, stream: int, position: Floats) -> Floats:
    """Standard normal values at whole positions, blended between them so that the variance stays 1."""
    first = np.floor(position.min())
    knots = np.arange(first, position.max() + 2)
    radius = np.sqrt(-2 * np.log(_uniform(seed, 2 * stream, knots)))
    normal = radius * np.cos(2 * np.pi * _uniform(seed, 2 * stream + 1, knots))
    left = (np.floor(position) - first).astype(int)
    angle = position % 1 * np.pi / 2
    return np.cos(angle) * normal[left] + np.sin(angle) * normal[left + 1]


def _noise(spec: SyntheticSpec, weather_share: float, hours: Floats) -> Floats:
    """Unit variance: weather that lasts days, shared between shapes, plus the shape's own faster noise."""
    stream = 10 * (1 + list(_SHAPES).index(spec.shape))
    weather = 0.8 * _smooth_normal(spec.seed, 0, hours / 110) + 0.6 * _smooth_normal(spec.seed, 1, hours / 31)
    own = sum(
        weight * _smooth_normal(spec.seed, stream + octave, hours / period_h)
        for octave, (weight, period_h) in enumerate(((2 / 3, 19), (2 / 3, 5), (1 / 3, 1.3)))
    )
    return weather_share * weather + np.sqrt(1 - weather_share**2) * own


def _add_price_events(spec: SyntheticSpec, prices: Floats, days: Floats) -> Floats:
    """On a few days, a spike near the morning or evening peak, or a trough below zero at night or noon."""
    day, hour = np.floor(days), days % 1 * 24
    chance, size, timing = (_uniform(spec.seed, 200 + draw, day) for draw in range(3))
    spike = np.exp(-(((hour - np.where(timing < 0.3, 8.5, 18.5)) / 1.1) ** 2))
    prices = prices + (chance < spec.spikes_per_year / _YEAR_DAYS) * spike * spec.mean * (1.5 + 6 * size**3)
    trough = np.exp(-(((hour - np.where(timing < 0.5, 4, 13)) / 2.6) ** 6))
    trough *= 1 - chance < spec.negative_days_per_year / _YEAR_DAYS
    return (1 - trough) * prices - trough * abs(spec.mean) * (0.08 + 0.4 * size**2)
