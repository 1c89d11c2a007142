"""The figures of docs/networks.md.

python benchmarks/cogeneration.py paper                      Tables I, II and V beside ours
python benchmarks/cogeneration.py speed [CASE]...            S2 against the greedy search, for one day
python benchmarks/cogeneration.py long [CASE]...             a year of five-bus, a month of industrial-island
"""

import argparse
import sys
import time

import hotstart

ENDS = {"five-bus": "2026-01-01", "industrial-island": "2025-02-01"}
TABLE_I = {0.3: (7921, 5214, 5195), 0.5: (9812, 5286, 5201), 0.7: (11704, 5337, 5201)}
TABLE_II = {0.5: (4282, 3665, 3693), 0.75: (4684, 4411, 4476), 1.0: (5286, 5201, 5243)}
#: By theta: S1 and the greedy result, with heat at 50, 100 and 150 % of power.
TABLE_V = {
    0.25: ((6741, 6235), (7595, 6999), (9639, 8123)),
    0.5: ((5425, 5425), (6821, 6484), (9539, 7647)),
    0.75: ((5111, 5111), (6207, 6187), (9474, 7617)),
    1.0: ((5111, 5111), (6169, 6122), (9448, 7610)),
}


def timed(name, changes):
    """The summary of a run, with the CPU seconds of simulating it; loading is left out."""
    case = hotstart.load_case(name, changes)
    began = time.process_time()
    summary = hotstart.simulate(case).summary
    return summary | {"cpu_s": time.process_time() - began}


def beside(name, changes, strategies, published):
    cells = []
    for strategy, theirs in zip(strategies, published, strict=True):
        run = timed(name, changes | {"strategy": strategy})
        unproven = f", gap {run['worst_gap']:.1%}" if run["windows_at_limit"] else ""
        cells.append(f"{run['co2_t']:,.0f} ({theirs:,}){unproven}")
    return " | ".join(cells)


def paper(_names):
    two_units = "two-unit-cogeneration"
    print("Table I, t of CO2, ours (paper): boiler | S0 | S1 | S2")
    for factor, published in TABLE_I.items():
        changes = {"fuels.boiler-fuel.co2_t_per_mwh": factor}
        print(f"| {factor} | {beside(two_units, changes, ('S0', 'S1', 'S2'), published)} |", flush=True)
    print("Table II: power load | S1 | S2 | S3 | greedy")
    for level, published in TABLE_II.items():
        changes = {"series.power.scale": level}
        cells = beside(two_units, changes, ("S1", "S2", "S3", "greedy"), (*published, published[-1]))
        print(f"| {level:.0%} | {cells} |", flush=True)
    print("Table V: theta | heat load | S1 | S2 (the paper's greedy)")
    for theta, by_level in TABLE_V.items():
        for level, published in zip((0.5, 1.0, 1.5), by_level, strict=True):
            changes = {f"loads.steam-{n}.scale": level for n in (2, 3, 4)}
            changes |= {"heat_network.theta": theta, "solver.gap": 0.005}
            print(
                f"| {theta} | {level:.0%} | {beside('five-bus', changes, ('S1', 'S2'), published)} |",
                flush=True,
            )
    return True


def speed(names):
    met = True
    for name in names:
        timed(name, {"time.end": "2025-01-01 02:00"})  # so that neither pays for imports
        free, greedy = (timed(name, {"strategy": strategy}) for strategy in ("S2", "greedy"))
        for label, run in (("S2", free), ("greedy", greedy)):
            print(
                f"{name} {label}: {run['co2_t']:,.1f} t, gap {run['worst_gap']:.2%}, {run['cpu_s']:.1f} CPU s"
            )
        ratio = greedy["cpu_s"] / free["cpu_s"]
        print(f"{name}: S2 is {ratio:.0f} times faster", flush=True)
        met &= free["worst_gap"] <= 0.005 and free["co2_t"] <= greedy["co2_t"] and ratio >= 20
    return met


def long(names):
    met = True
    for name in names:
        run = timed(name, {"time.end": ENDS[name]})
        shortfall_mwh = sum(mwh for key, mwh in run.items() if key.startswith(("unserved_", "surplus_")))
        print(
            f"{name}: {run['windows']} windows, worst gap {run['worst_gap']:.2%}, {shortfall_mwh:.3f} MWh short, "
            f"audit {'passed' if run['audit_passed'] else 'FAILED'}, {run['cpu_s']:.0f} CPU s",
            flush=True,
        )
        met &= run["audit_passed"]
    return met


if __name__ == "__main__":
    parts = {part.__name__: part for part in (paper, speed, long)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("part", choices=parts)
    parser.add_argument("cases", nargs="*", default=list(ENDS))
    arguments = parser.parse_args()
    sys.exit(0 if parts[arguments.part](arguments.cases) else 1)
