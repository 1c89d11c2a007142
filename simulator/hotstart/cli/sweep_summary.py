"""A sweep's points against its first."""

from hotstart.cli.display import print_table
from hotstart.results.brief import HEADLINE, amount, signed
from hotstart.run_data import Summary


def print_against_first(summary: Summary) -> None:
    if summary["kind"] != "sweep" or not (points := summary["against_first"]):
        return
    rows = [
        [
            name,
            signed(summary, point["quantity"], point["difference"]),
            f"within the solver's gap of {amount(summary, point['quantity'], point['gap_margin'])}"
            * point["within_gap"],
        ]
        for name, point in points.items()
    ]
    quantity = HEADLINE[next(iter(points.values()))["quantity"]].replace("₂", "2")
    print(f"{quantity} less that of {next(iter(summary['variants']))}")
    print_table(rows, left=(0, 2))
    print()
