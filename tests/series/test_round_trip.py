"""Random series, written in random layouts and zones, come back as they were."""

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

ZONES = ["UTC", "Europe/Berlin", "Europe/London", "America/Chicago", "Australia/Sydney", "Asia/Kolkata"]
# Two days before a clock change in one of the zones, or before a new year or a leap day.
STARTS = [
    "2024-03-08",
    "2024-03-29",
    "2024-04-05",
    "2024-10-04",
    "2024-10-25",
    "2024-11-01",
    "2023-12-30",
    "2024-02-27",
]
DATES = ["%Y-%m-%d", "%d.%m.%Y", "%d/%m/%y", "%m/%d/%Y", "%d-%b-%Y", "%b %d %Y", "%Y%m%d"]


def time_cells(layout, index, step, date_form):
    wall = index.tz_localize(None)
    ends = wall + pd.Timedelta(minutes=step)
    dates, clock = wall.strftime(date_form), wall.strftime("%H:%M")
    if layout == "offset":
        return {"time": index.map(pd.Timestamp.isoformat)}
    if layout == "utc":
        return {
            "local": dates + " " + clock,
            "time (UTC)": index.tz_convert(None).strftime(f"{date_form} %H:%M"),
        }
    if layout == "stamp":
        return {"time": dates + " " + clock}
    if layout == "interval":
        return {"MTU": dates + " " + clock + " - " + ends.strftime(f"{date_form} %H:%M")}
    if layout == "range":
        return {"date": dates, "hours": clock + "-" + ends.strftime("%H:%M")}
    if layout == "ending":
        return {"date": dates, "time": ends.strftime("%H:%M").str.replace("00:00", "24:00")}
    if layout == "serial":
        return {"time": (wall - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)}
    return {"date": dates, "period": (index - index.normalize()) // pd.Timedelta(minutes=step) + 1}


@settings(max_examples=120)
@given(
    zone=st.sampled_from(ZONES),
    start=st.sampled_from(STARTS),
    step=st.sampled_from([15, 30, 60]),
    layout=st.sampled_from(
        ["offset", "utc", "stamp", "interval", "range", "ending", "serial", "period", "wide"]
    ),
    date_form=st.sampled_from(DATES),
    marks=st.sampled_from([",.", ";,", ";.", "\t,", "\t.", ",,"]),
    quoting=st.sampled_from([0, 1]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
    line_end=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.sampled_from(["", "Börse, 2024\n\n"]),
    order=st.sampled_from(["forward", "backward", "shuffled"]),
    seed=st.integers(0, 1000),
)
def test_a_series_survives_any_layout(
    load, zone, start, step, layout, date_form, marks, quoting, encoding, line_end, title, order, seed
):
    last = pd.Timestamp(start) + pd.Timedelta(days=5)
    index = pd.date_range(start, last, freq=f"{step}min", tz=zone, inclusive="left")
    values = np.random.default_rng(seed).normal(0, 900, len(index)).round(2)
    frame = pd.DataFrame({**time_cells(layout, index, step, date_form), "Preis (€/MWh)": values})
    if layout == "wide":
        frame = frame.pivot_table("Preis (€/MWh)", "date", "period", sort=False).reset_index()
    if order == "shuffled" and layout in ("offset", "utc", "period", "wide"):  # the others repeat an hour
        frame = frame.sample(frac=1, random_state=seed)
    elif order == "backward":
        frame = frame[::-1]
    text = frame.to_csv(index=False, sep=marks[0], decimal=marks[1], quoting=quoting, lineterminator="\n")
    content = (title + text).replace("\n", line_end).encode(encoding)

    loaded = load(content, start, len(index), step=step, zone=zone)

    assert np.array_equal(loaded.values, values)
    assert loaded.filled_steps == 0


@given(
    values=st.lists(st.integers(-1000, 1000), min_size=24, max_size=24),
    file_step=st.sampled_from([5, 10, 15, 30, 60]),
    step=st.sampled_from([5, 6, 10, 12, 15, 20, 30, 60]),
)
@settings(max_examples=40)
def test_any_change_of_step_conserves_energy(load, values, file_step, step):
    stamps = pd.date_range("2024-01-01", periods=24, freq=f"{file_step}min")
    content = pd.DataFrame({"time": stamps, "v": values}).to_csv(index=False)
    loaded = load(content, "2024-01-01", 24 * file_step // step, step=step, missing=[])
    assert abs(loaded.values.sum() * step - sum(values) * file_step) < 1e-6
