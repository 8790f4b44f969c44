"""How long a user waits for whole commands: warm, and the very first time."""

import os
import sys
import tempfile

from benchmarks.measure import print_table, whole_process

LOADPATH = [sys.executable, "-m", "loadpath"]
CASES = ("ed40-valve", "truss10", "welded-beam", "day-ahead")


def warm(*arguments):
    return min(whole_process([*LOADPATH, *arguments])[1] for _ in range(4))


def cold(*arguments):
    with tempfile.TemporaryDirectory() as empty:
        return whole_process([*LOADPATH, *arguments], os.environ | {"NUMBA_CACHE_DIR": empty})[1]


def rows():
    yield "--help", warm("--help"), ""
    for arguments in (*([case] for case in CASES), ["ed40-valve", "--solver", "cpso-shake"]):
        yield " ".join(("solve", *arguments)), warm("solve", *arguments), cold("solve", *arguments)


def main():
    title = "Whole process (targets: --help 0.3 s; solve ed40-valve 1.5 s; a first solve 20 s)"
    print_table(title, ["command", "kernels cached, s", "first time, s"], rows())


if __name__ == "__main__":
    main()
