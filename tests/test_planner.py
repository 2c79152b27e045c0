"""Plans are read here, and never run: no array of these shapes exists."""

import re

import numpy as np
import pytest
from oracles import P

from fastwalsh import _runner as runner
from fastwalsh._steps._operations import Operation
from fastwalsh._steps._planner import arithmetic, entrywise, linear
from fastwalsh._steps._planner.digits import transform_of
from fastwalsh._steps._planner.draft import Draft
from fastwalsh._steps._planner.rings import CARRIERS, integer_ring
from fastwalsh._steps._planner.subset import SubsetEngine
from fastwalsh._steps._planner.views import View, register
from fastwalsh._steps.isa import core

WORDS = CARRIERS[8]


def operands(count, *shape):
    first = runner.FIRST_OPERAND
    return [View(register(first + i), (), (), WORDS.dtype).as_dense(*shape) for i in range(count)]


def kernels(draft):
    return [int(number) for number in re.findall(r"kernel (\d+)", str(draft))]


def loops(draft):
    """The turns of each, and how many threads may share them."""
    return [(int(n), int(k)) for n, k in re.findall(r"in (\d+) turns, (\d+) at once", str(draft))]


def walsh(*shape):
    draft, operation = Draft(2), Operation("xor", (2,) * (shape[-1].bit_length() - 1))
    linear.transform(
        draft, arithmetic.modular(P), transform_of(operation, False), *operands(2, *shape)
    )
    return draft


def test_a_loop_is_planned_once_and_its_ragged_end_apart():
    draft, (a,) = Draft(1), operands(1, 25)
    for piece in draft.pieces(25, 10):
        draft.step(core.LOAD, WORDS, a.cut(0, piece), piece.size)
    whole, body, end, last = str(draft).splitlines()
    counter, array = f"r{runner.REGISTERS - 1}", f"r{runner.FIRST_OPERAND}"
    assert whole == f"for {counter} in 2 turns, 1 at once:"
    assert body.endswith(f"1*{array}+80*{counter}+0, 10)")
    assert end == f"for {counter} in 1 turns, 1 at once:"
    assert last.endswith(f"1*{array}+160, 5)")


@pytest.mark.parametrize(
    ("cost", "serial", "threads"), [(1, False, 1), (1e9, False, 8), (1e9, True, 1)]
)
def test_only_costly_turns_that_need_no_order_are_shared(cost, serial, threads):
    draft = Draft(0)
    for _ in draft.turns(8, serial):
        draft.step(core.LOAD, WORDS, cost=cost)
    assert loops(draft) == [(8, threads)]


def test_threads_get_scratch_of_their_own_and_start_no_more():
    draft = Draft(0)
    slots = [draft.scratch((8,), WORDS.dtype).slot]
    for _ in draft.turns(4):
        for _ in draft.turns(5):
            slots.append(draft.scratch((8,), WORDS.dtype).slot)
            draft.step(core.LOAD, WORDS, cost=1e9)
    assert slots == [runner.SHARED_SCRATCH, runner.OWN_SCRATCH]
    assert loops(draft) == [(4, 4), (5, 1)]


def test_scratch_is_aligned_and_taken_again_after_its_scope():
    draft = Draft(0)
    with draft.scope():
        views = [draft.scratch((3,), np.dtype(np.int32)) for _ in range(2)]
    views.append(draft.scratch((3,), WORDS.dtype))
    assert [view.address.constant for view in views] == [0, 64, 0]


def test_a_short_transform_is_one_step():
    draft = walsh(1, 128)
    assert (len(kernels(draft)), loops(draft)) == (1, [])


def test_more_rows_take_more_turns_but_no_more_steps():
    few, many = walsh(1 << 20, 128), walsh(1 << 30, 128)
    assert kernels(few) == kernels(many)
    assert [turns << 10 for turns, _ in loops(few)] == [turns for turns, _ in loops(many)] != []


def test_a_scalar_is_loaded_before_the_loop():
    draft, (x, y, target) = Draft(3), operands(3, 1 << 30)
    entrywise.combine(draft, integer_ring(P), "add", x, y.with_axes(x.shape, (0,)), target)
    before, inside = str(draft).split("for ")
    scalar = f"*r{y.slot}+"
    assert (scalar in before, scalar in inside) == (True, False)
    assert kernels(draft) == [core.LOAD, core.STORE, core.ENTRYWISE]


def test_a_long_subset_product_is_shared_by_prefixes():
    draft = Draft(3)
    engine = SubsetEngine(Operation("subset", (2,) * 20), integer_ring(P))
    engine.convolve(draft, *operands(3, 1, 1 << 20))
    assert {core.SUBSET_PREFIX, core.SUBSET_JOIN} <= set(kernels(draft))
    assert max(threads for _, threads in loops(draft)) > 1


@pytest.mark.parametrize(
    ("mod", "divisor", "kinds"),
    [
        (2**31 - 1, 1 << 20, ["MOD31"]),
        (2**31 + 1, 1 << 20, ["MOD63"]),
        (2**63 + 1, 1 << 20, ["MOD64"]),
        (2**12, 1 << 20, ["WRAP32"]),
        (2**13, 1 << 20, ["WRAP64"]),
        (2**45, 1 << 20, ["WRAP96"]),
        (10**9, 1 << 20, ["MOD31", "WRAP32"]),
        (3**19, 3, ["MOD63"]),  # the division needs one more factor of 3
    ],
)
def test_the_narrowest_rings_are_chosen(mod, divisor, kinds):
    rings = arithmetic.modular(mod, divisor).rings
    assert [ring.kind for ring in rings] == [getattr(core, kind) for kind in kinds]
