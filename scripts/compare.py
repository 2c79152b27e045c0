"""Compares the installed fastwalsh with an earlier one, on one seeded set of calls.

A call that worked must give the same dtype, shape and values, and public names must stay, with
their parameters and defaults. Calls that are now refused with another class of error are counted.
The calls are those of tests/spellings.py in every spelling and container, and random ones.
"""

import argparse
import importlib
import inspect
import os
import pickle
import pkgutil
import random
import subprocess
import sys
import warnings
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

import fastwalsh as fw

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import spellings

# A description, the function's name, its operands and its options.
Call = tuple[str, str, list[Any], dict[str, Any]]

RANDOM_CALLS = 4000
BINARY_OPS = ["xor", "or", "and", "xnor", "subset", "gcd", "lcm", "linear"]
DIGIT_OPS = ["add", "max", "min", "truncated"]
MODULI = [None, None, 1, 10, 97, 998244353, 2**32, 2**58, 2**61 - 1, 2**64, 10**30]


def spelled_calls() -> Iterator[Call]:
    """Yield each listed call with one option respelled, or with its operands in one container."""
    for number, (name, operands, options) in enumerate(spellings.CALLS):
        for option, value in options.items():
            for spelling, spell in spellings.spellings_of(value).items():
                text = f"listed call {number}, {name}: {option} as {spelling}"
                yield text, name, operands, options | {option: spell()}
        for container, contain in spellings.CONTAINERS.items():
            text = f"listed call {number}, {name}: operands as {container}"
            yield text, name, [contain(each) for each in operands], options


def random_calls(seed: int) -> Iterator[Call]:
    """Yield listed calls with the operation, modulus, entries, container and spellings redrawn."""
    draw = random.Random(seed)
    for number in range(RANDOM_CALLS):
        name, operands, options = draw.choice(spellings.CALLS)
        options = {key: value for key, value in options.items() if key != "axis"}
        if "mod" in options:
            options["mod"] = draw.choice(MODULI)
        if "radix" in options:
            op = options["op"] = draw.choice(BINARY_OPS + DIGIT_OPS)
            options["radix"] = draw.choice([2, 3, 10, [4, 3, 5]]) if op in DIGIT_OPS else 2
            shape = (*draw.choice([(), (2,)]), draw.randint(1, 60))
            rng = np.random.default_rng(draw.getrandbits(32))
            operands = [rng.integers(0, 128, shape).tolist() for _ in operands]
        container = draw.choice(list(spellings.CONTAINERS))
        text = f"random call {number}, {name}: {options}, operands as {container}"
        for key, value in options.items():
            if value is not None and draw.random() < 0.3:
                spelling, spell = draw.choice(list(spellings.spellings_of(value).items()))
                options[key], text = spell(), f"{text}, {key} as {spelling}"
        yield text, name, [spellings.CONTAINERS[container](each) for each in operands], options


def outcome_of(name: str, operands: list[Any], options: dict[str, Any]) -> Any:
    """Return the call's result, the class of its error, or None if there is no such function."""
    try:
        function = spellings.function_named(fw, name)
    except AttributeError:
        return None
    try:
        result = function(*operands, **options)
        return np.asarray(result.to_array() if hasattr(result, "to_array") else result)
    except Exception as error:
        return type(error)


def public_parameters() -> dict[str, list[tuple[str, str, str]]]:
    """Return the name, kind and default of each parameter of every public function and method."""
    names = [each.name for each in pkgutil.iter_modules(fw.__path__) if each.name[0] != "_"]
    found = {}
    for module in fw, *(importlib.import_module(f"fastwalsh.{name}") for name in names):
        for name in getattr(module, "__all__", []):
            found[f"{module.__name__}.{name}"] = item = getattr(module, name)
            for method in vars(item) if inspect.isclass(item) else ():
                if method[0] != "_":
                    found[f"{module.__name__}.{name}.{method}"] = getattr(item, method)
    return {
        name: [
            (each.name, each.kind.name, repr(each.default))
            for each in (inspect.signature(item).parameters.values() if callable(item) else ())
        ]
        for name, item in found.items()
    }


def record(seed: int) -> tuple[dict[str, Any], dict[str, Any]]:
    """Return the public parameters and every call's outcome, for the fastwalsh that is imported."""
    warnings.simplefilter("ignore")
    calls = [*spelled_calls(), *random_calls(seed)]
    return public_parameters(), {text: outcome_of(*call) for text, *call in calls}


def is_kept(old: Any, new: Any) -> bool:
    """Return whether the new outcome is the old result, or there was none."""
    if not isinstance(old, np.ndarray):
        return True
    if not isinstance(new, np.ndarray) or (old.dtype, old.shape) != (new.dtype, new.shape):
        return False
    if old.dtype.kind not in "fc":
        return bool(np.array_equal(old, new))
    tolerance = np.finfo(old.dtype).eps ** 0.5 * np.abs(old).max(initial=0)
    return bool(np.allclose(old, new, 0, tolerance, equal_nan=True))


def main() -> int:
    """Print each change and a count, and return 1 if there is any."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("earlier", type=Path, help="the folder that holds the earlier package")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--record", action="store_true", help="only pickle the outcomes to stdout")
    options = parser.parse_args()
    is_earlier = options.earlier.resolve() in Path(fw.__file__).resolve().parents
    if is_earlier != options.record:
        parser.error(f"the two sides are both {fw.__file__}")
    if options.record:
        pickle.dump(record(options.seed), sys.stdout.buffer)
        return 0
    command = [sys.executable, __file__, *sys.argv[1:], "--record"]
    environment = os.environ | {"PYTHONPATH": str(options.earlier)}
    old_parameters, old = pickle.loads(subprocess.check_output(command, env=environment))
    new_parameters, new = record(options.seed)
    changes = [
        f"{name}: {parameters} became {new_parameters.get(name)}"
        for name, parameters in old_parameters.items()
        if name not in new_parameters or new_parameters[name][: len(parameters)] != parameters
    ]
    changes += [
        f"{text}: {old[text]!r} became {new[text]!r}"
        for text in old
        if not is_kept(old[text], new[text])
    ]
    refusals = Counter(
        (old[text], new[text])
        for text in old
        if isinstance(old[text], type) and isinstance(new[text], type)
    )
    for (before, after), count in refusals.items():
        if not issubclass(after, before):
            print(f"{count} calls that raised {before.__name__} now raise {after.__name__}")
    worked = sum(isinstance(outcome, np.ndarray) for outcome in old.values())
    print(
        *changes, f"{len(changes)} changes in {len(old)} calls, of which {worked} worked", sep="\n"
    )
    return int(bool(changes))


if __name__ == "__main__":
    sys.exit(main())
