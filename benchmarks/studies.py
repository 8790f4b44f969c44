"""A study on one core and on two, and its memory against the runs' evaluations."""

import json
import sys

from benchmarks.measure import print_table, whole_process

COMPARE = [sys.executable, "-m", "loadpath", "compare", "ed40-valve", "--json"]


def compare(runs, evaluations, jobs):
    flags = ["--runs", runs, "--evaluations", evaluations, "--jobs", jobs]
    output, seconds, memory = whole_process([*COMPARE, *map(str, flags)])
    vectors = [run["x"] for solver in json.loads(output)["solvers"] for run in solver["runs"]]
    return vectors, seconds, memory


def main():
    compare(1, 1000, 1)  # compiles
    _, trial, _ = compare(4, 1_000_000, 1)
    runs = max(int(4 * 45 / trial), 4)
    alone, one, _ = compare(runs, 1_000_000, 1)
    shared, two, _ = compare(runs, 1_000_000, 2)
    print_table(
        f"CPSO-shake and DE-NGFRS on ed40-valve, {runs} runs each of 1,000,000 evaluations, whole process",
        ["one core, s", "two cores, s", "ratio (target 1.7)", "same runs"],
        [[one, two, one / two, alone == shared]],
    )
    print_table(
        "Peak memory of a study of four runs",
        ["evaluations a run", "MB"],
        ([f"{count:,}", compare(2, count, 1)[2]] for count in (10_000, 1_000_000, 10_000_000)),
    )


if __name__ == "__main__":
    main()
