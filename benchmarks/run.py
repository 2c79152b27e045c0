"""Measures fastwalsh beside its rivals and prints a Markdown table; progress goes to stderr."""

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator

import numpy as np
from measuring import best_times, duration, peak_bytes
from rows import HEADLINE, ROWS, Row

import fastwalsh as fw

COLUMNS = ["work", "time", "against", "its time", "ratio", "target", "peak MB", "x floor"]
IMPORT_LIMIT = 0.020
AVX2_SHARE = 2 / 3


def verdict(target: str, met: bool) -> str:
    return target if met else f"{target} MISSED"


def measure(name: str, row: Row, seconds: float, share: float) -> Iterator[list[str]]:
    answer = row.call()
    calls = {}
    try:
        if row.check and not row.check(answer):
            raise AssertionError(f"{name}: our answer is wrong")
    except ImportError as error:
        yield [name, "", f"{error.name} is missing"]
        return
    for rival in row.rivals:
        try:
            calls[rival.name] = rival.prepare()
        except ImportError as error:
            yield [name, "", f"{rival.name}: {error.name} is missing"]
            continue
        if rival.same_answer and not np.array_equal(calls[rival.name](), answer):
            raise AssertionError(f"{name}: {rival.name} gives another answer")
    del answer

    peak = peak_bytes(row.call)
    memory = f"{peak / 1e6:.1f}"
    if row.memory_limit:
        memory = verdict(f"{memory} of {row.memory_limit / 1e6:.1f}", peak <= row.memory_limit)
    rivals = [rival for rival in row.rivals if rival.name in calls]
    if not rivals:
        yield [name, duration(best_times([row.call], seconds)[0]), "", "", "", "", memory]
    for i, rival in enumerate(rivals):
        floor = [row.floor] if row.floor and i == 0 else []
        ours, theirs, *least = best_times([row.call, calls[rival.name], *floor], seconds)
        ratio, target = theirs / ours, rival.target and rival.target * share
        yield [
            "" if i else name,
            duration(ours),
            rival.name,
            duration(theirs),
            f"{ratio:.0f}" if ratio > 99 else f"{ratio:.3g}",
            verdict(f"{target:.3g}", ratio >= target) if target else "",
            "" if i else memory,
            *(f"{ours / time:.1f}" for time in least),
        ]


def time_after_numpy(statement: str) -> float:
    script = "import numpy; from time import perf_counter as now\n"
    script += f"start = now(); {statement}; print(now() - start)"
    compiled = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}  # as pip leaves the package
    command = [sys.executable, "-c", script]
    return min(float(subprocess.check_output(command, env=compiled)) for _ in range(9))


def import_rows() -> Iterator[list[str]]:
    added = time_after_numpy("import fastwalsh")
    limit = verdict(duration(IMPORT_LIMIT), added < IMPORT_LIMIT)
    yield ["import, after NumPy", duration(added), "", "", "", limit]
    # Functions load on first use, so the import alone is not all that a script pays.
    yield ["import with convolve", duration(time_after_numpy("from fastwalsh import convolve"))]


def show(cells: list[str]) -> None:
    print("|", " | ".join(cells + [""] * (len(COLUMNS) - len(cells))), "|", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the rows whose names hold one of these")
    parser.add_argument("--seconds", type=float, default=2, help="spent timing each pair")
    parser.add_argument("--plot", metavar="PNG", help="draw time against size instead")
    parser.add_argument(
        "--sweep", action="store_true", help="sweep sizes, radices and moduli instead"
    )
    parser.add_argument("--avx2-rows", action="store_true", help=argparse.SUPPRESS)
    options = parser.parse_args()
    if options.plot or options.sweep:
        import sweep

        return sweep.plot(options.plot) if options.plot else sweep.tables()

    def is_wanted(name: str) -> bool:
        return not options.words or any(word.lower() in name.lower() for word in options.words)

    prefix, share = ("AVX2: ", AVX2_SHARE) if options.avx2_rows else ("", 1)
    rows = HEADLINE if options.avx2_rows else ROWS
    chosen = [name for name in rows if options.avx2_rows or is_wanted(name)]
    if not (chosen or is_wanted("import") or is_wanted("avx2")):
        parser.error(f"no such row; there are: {'; '.join(ROWS)}; import; avx2")
    if not options.avx2_rows:
        print(fw.build_info(), file=sys.stderr)
        show(COLUMNS)
        show(["---"] * len(COLUMNS))
    for done, name in enumerate(chosen, 1):
        print(f"[{done}/{len(chosen)}] {prefix}{name}", file=sys.stderr, flush=True)
        row = rows[name]()
        if options.avx2_rows:
            del row.rivals[1:]
        for cells in measure(prefix + name, row, options.seconds, share):
            show(cells)
    if is_wanted("import") and not options.avx2_rows:
        for cells in import_rows():
            show(cells)
    if is_wanted("avx2") and not options.avx2_rows:
        if "avx2" not in fw.build_info()["available"]:
            return show(["AVX2", "", "this processor has no AVX2"])
        command = [sys.executable, __file__, "--avx2-rows", f"--seconds={options.seconds}"]
        subprocess.run(command, env=os.environ | {"FASTWALSH_ISA": "avx2"}, check=True)


if __name__ == "__main__":
    main()
