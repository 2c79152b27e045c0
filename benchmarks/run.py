"""Measures fastwalsh beside its rivals and prints Markdown tables; progress goes to stderr."""

import argparse
import os
import subprocess
import sys

from measuring import keep_allocator_warm
from plot import plot
from report import Table, is_wanted, show, show_heading
from sweep import sweep
from tables import TABLES
from tables.avx2 import TABLE as AVX2_TABLE

import fastwalsh as fw

# BLAS reads these as it loads.
ONE_THREAD = {
    f"{library}_NUM_THREADS": "1" for library in ("OMP", "OPENBLAS", "MKL", "BLIS", "NUMBA")
} | {"VECLIB_MAXIMUM_THREADS": "1"}


def run_again(arguments: list[str], environment: dict[str, str]) -> int:
    command = [sys.executable, __file__, *arguments]
    return subprocess.run(command, env=os.environ | environment).returncode


def run_table(table: Table, names: list[str], seconds: float | None) -> None:
    show_heading(table.title, table.columns)
    for done, name in enumerate(names, 1):
        print(f"[{table.name} {done}/{len(names)}] {name}", file=sys.stderr, flush=True)
        for i, line in enumerate(table.rows[name]().measure(seconds or table.seconds)):
            line["work"] = "" if i else name
            show(line.get(column, "") for column in table.columns)


def run_avx2(names: list[str], seconds: float | None) -> int:
    if "avx2" not in fw.build_info()["available"]:
        print("\nThere is no AVX2 build that this processor can run.")
    elif os.environ.get("FASTWALSH_ISA") == "avx2":
        run_table(AVX2_TABLE, names, seconds)
    else:
        words = [f"{AVX2_TABLE.name}: {name}" for name in names]
        return run_again([*words, f"--seconds={seconds or 0}"], {"FASTWALSH_ISA": "avx2"})
    return 0


def main() -> int:
    names = ", ".join(table.name for table in [*TABLES, AVX2_TABLE])
    parser = argparse.ArgumentParser(description=__doc__, epilog=f"The tables are {names}.")
    parser.add_argument("words", nargs="*", help="run only what has one of these in 'table: row'")
    parser.add_argument("--seconds", type=float, help="spent timing each pair; tables differ")
    parser.add_argument("--list", action="store_true", help="name the rows instead")
    parser.add_argument("--plot", metavar="PNG", help="draw time against size instead")
    parser.add_argument("--sweep", action="store_true", help="look for slow neighbours instead")
    options = parser.parse_args()
    if not ONE_THREAD.items() <= os.environ.items():
        return run_again(sys.argv[1:], ONE_THREAD)
    print(fw.build_info(), file=sys.stderr)
    if not keep_allocator_warm():
        print("This is not glibc, so page faults may be part of the times.", file=sys.stderr)
    if options.plot:
        plot(options.plot)
        return 0
    if options.sweep:
        sweep(options.words)
        return 0

    chosen = [
        (table, rows)
        for table in [*TABLES, AVX2_TABLE]
        if (rows := [row for row in table.rows if is_wanted(f"{table.name}: {row}", options.words)])
    ]
    if not chosen:
        parser.error(f"no such row; --list names them, and the tables are {names}")
    if options.list:
        print(*(f"{table.name}: {row}" for table, rows in chosen for row in rows), sep="\n")
        return 0
    for table, rows in chosen:
        if table is AVX2_TABLE:  # the last
            return run_avx2(rows, options.seconds)
        run_table(table, rows, options.seconds)
    return 0


if __name__ == "__main__":
    sys.exit(main())
