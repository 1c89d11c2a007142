"""The long search. It prints each case that disagrees, shrunk, in the form of the files in `found/`."""

import argparse
import json
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

import yaml

from search.generator import draw_case
from search.shrinking import outcome, shrunk


def _as_yaml(case):
    # Through JSON, so that shared parts are written out and not aliased.
    return yaml.safe_dump(json.loads(json.dumps(case)), sort_keys=False, default_flow_style=None, width=118)


def _examine(label, case, shrinks):
    """The counts that one case adds, and a report if it disagrees."""
    counts, began = Counter(), time.process_time()
    found = outcome(case, reached=counts)
    counts.update({"CPU seconds": time.process_time() - began, "refused" if found is None else "cases": 1})
    if not found:
        return counts, ""
    counts["cases that disagree"] += 1
    if shrinks:
        case = shrunk(case, found[0].property)
        found = outcome(case)
    return counts, "".join(f"# {label}: {each}\n" for each in found) + (_as_yaml(case) if shrinks else "")


def _examine_source(source, shrinks):
    case = yaml.safe_load(source.read_text()) if isinstance(source, Path) else draw_case(source)
    return _examine(source if isinstance(source, Path) else f"seed {source}", case, shrinks)


def main():
    parser = argparse.ArgumentParser(prog="python -m search", description=__doc__)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--cases", type=int, default=5000, help="how many valid or refused cases to draw")
    parser.add_argument("--workers", type=int, default=1, help="processes")
    parser.add_argument("--no-shrink", action="store_true", help="only name the seeds that disagree")
    parser.add_argument("only", nargs="*", help="seeds or case files to test instead")
    options = parser.parse_args()
    sources = [int(each) if each.isdigit() else Path(each) for each in options.only]
    sources = sources or range(options.first, options.first + options.cases)
    examine, totals = partial(_examine_source, shrinks=not options.no_shrink), Counter()
    with ProcessPoolExecutor(options.workers) as pool:
        for counts, report in (pool.map if options.workers > 1 else map)(examine, sources):
            totals.update(counts)
            if report:
                print(report, flush=True)
    print(*(f"{name}: {count:,.0f}" for name, count in sorted(totals.items())), sep="; ")
    return 1 if totals["cases that disagree"] else 0


if __name__ == "__main__":
    raise SystemExit(main())
