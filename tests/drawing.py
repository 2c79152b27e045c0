"""Random cases for the sweep of laws: operations, moduli and entries, all from one seed.

Values are arrays with the sequence on their last axis. `layouts.py` disguises them for each call.
"""

import math
import random

import layouts
import numpy as np
import oracles
from oracles import BINARY_OPS, DIGIT_OPS, DIVISOR_OPS, P

SERIES_OPS = ["subset", "truncated"]
TRANSFORM_OPS = [*BINARY_OPS, *DIGIT_OPS, *DIVISOR_OPS, "sequence", "sequence", *["add"] * 5]
OPS = [*TRANSFORM_OPS, *SERIES_OPS, "truncated"]
KINDS = ["modular"] * 4 + ["exact", "float"]
FLOATS = [np.float32, np.float64, np.complex64, np.complex128]
THRESHOLDS = [30, 31, 32, 63, 64]
RADICES = [2, 2, 2, 3, 3, 4, 4, 4, 5, 6, 7, 8, 8, 9, 10, 12, 16]
ODD_RADICES = [1, 11, 13, 15, 17, 25, 27, 31, 32, 60, 64, 97, 100, 127, 128, 131, 257]
_SMALL_PRIMES = [p for p in range(2, 300) if all(p % d for d in range(2, p))]


def exact(values):
    """Integers as Python's, which cannot overflow."""
    values = np.asarray(values)
    return values if values.dtype.kind in "fc" else values.astype(object)


def shared_part(n, mod):
    """The largest divisor of n whose primes all divide the modulus."""
    return math.gcd(n, mod ** n.bit_length())


class Case(random.Random):
    def __init__(self, fw, seed):
        super().__init__(seed)
        self.fw = fw
        self.rng = np.random.default_rng(self.getrandbits(64))
        self.calls = []  # described, for the report of a failure

    def chance(self, probability):
        return self.random() < probability

    def call(self, function, *operands, **options):
        return layouts.call(self, function, operands, **options)

    def room(self, most=1 << 18):
        """A number of entries: mostly small, but sometimes enough for blocks and threads."""
        low, high = self.choices([(0, 3), (3, 8), (8, 13), (13, 18)], [6, 74, 17, 3])[0]
        return min(1 << self.randint(low + 1, high), most)

    def batch(self, room):
        """The shape of a batch of at most this many rows."""
        rows = min(self.choice([1, 2, 3, 7, 15, 16, 17, 33, self.randint(1, 600)]), room)
        first = self.randint(1, min(rows, 5))
        return self.choice([(), (), (), (rows,), (rows,), (first, rows // first)])

    def partner(self, batch):
        """A batch that broadcasts to this one."""
        return self.choice([batch, batch, (), tuple(self.choice([1, n]) for n in batch)])

    def radices(self, room):
        if self.chance(0.1):
            return [self.randint(1, room)]
        pool = RADICES + ODD_RADICES if self.chance(0.25) else RADICES
        pool = self.choice([pool, self.sample(pool, 3), self.sample(pool, 2), self.sample(pool, 1)])
        radices = []
        for radix in self.choices(pool, k=20):
            if radix * math.prod(radices) <= room and (radix > 1 or 1 not in radices):
                radices.append(radix)
        return radices

    def prime(self, order=2):
        """One with roots of this order, mostly the nearest to a threshold on either side."""
        start = 1 << self.choice([*THRESHOLDS, self.randint(2, 66)])
        step = math.lcm(order, 2) * (self.choice([1, -1]) if start > order << 12 else 1)
        n = (start - 1) // step * step + 1
        while not (n > 7 and all(pow(base, n - 1, n) == 1 for base in (2, 3, 5, 7))):
            n += step
        return n

    def modulus(self, size=1, order=2):
        """Crowded where the arithmetic changes, for a division by `size` and roots of `order`."""
        edge = 1 << self.choice(THRESHOLDS)
        style = self.choice(["edge", "shared", "two", "two", "even", "prime", "known", "any"])
        if style == "edge":
            return edge + self.randint(-5, 5)
        if style == "shared":  # then it is mod times its share of the size that meets the edge
            factor = math.gcd(size, self.choice([3, 5, 7, 15, 6, size]))
            return (
                max(edge // shared_part(size, factor) // factor + self.randint(-2, 2), 1) * factor
            )
        if style == "two":
            spare = (edge // shared_part(size, 2)).bit_length() - 1 + self.randint(-1, 1)
            return 1 << self.choice([64, 64, 63, 65, 32, max(spare, 1), self.randint(1, 65)])
        if style == "even":
            odd = self.choice([3, 5, 2**30 - 1, 2**30 + 1, 2**31 - 1, 2**31 + 1, 2**32 + 1])
            return odd << self.choice([1, self.randint(1, 33), 64 - odd.bit_length()])
        if style == "prime":
            return self.prime(self.choice([order, 2]))
        if style == "known":
            return self.choice([P, self.choice(oracles.MODULI)])
        return self.randint(1, 1 << self.randint(1, 66))

    def below(self, bound, shape):
        if bound <= 2**64:
            return self.rng.integers(0, bound, shape, np.uint64 if bound > 2**63 else np.int64)
        values = [self.randrange(bound) for _ in range(math.prod(shape))]
        return np.array(values, object).reshape(shape)

    def integers(self, shape, mod=None, bits=66):
        """Any representatives of residues, or exact integers of up to this many bits."""
        if shape and self.chance(0.05):
            axis = self.randrange(len(shape))
            one = self.integers((*shape[:axis], 1, *shape[axis + 1 :]), mod, bits)
            return np.broadcast_to(one, shape)
        style = self.choice(["any", "any", "any", "largest", "extremes", "signed", "signed"])
        bound = mod or 1 << self.randint(1, bits)
        if mod and (style == "signed" or self.chance(0.2)):
            wide = [70] if math.prod(shape) < 4096 else []
            bound = 1 << self.choice([1, 8, 16, 32, 63, 64, *wide])
        if style == "largest":
            return np.full(shape, bound - 1, self.below(bound, (0,)).dtype)
        values = self.below(bound, shape)
        if style == "extremes":
            values[...] = bound - 1
            values[self.rng.random(shape) < 0.5] = 0
        elif style == "signed" and values.dtype == np.uint64:
            values = values.view(np.int64)
        elif style == "signed":
            values -= bound // 2
        return values

    def floats(self, shape, dtype):
        """Whole, and of one magnitude."""
        real, imaginary = self.rng.integers(-9, 10, (2, *shape))
        return np.array(real + 1j * imaginary if np.dtype(dtype).kind == "c" else real, dtype)

    def coprime(self, mod):
        while math.gcd(value := self.choice([1, mod - 1, self.randrange(mod)]), mod) != 1:
            pass
        return value

    def exponent(self, mod, entries):
        """Huge only where that is cheap even if every bit takes a convolution."""
        if mod and entries <= 256 and self.chance(0.2):
            return self.choice([mod - 1, mod, 2**64 - 1, self.getrandbits(self.randint(5, 70))])
        return self.randint(0, 9 if mod and entries <= 4096 else 3)


class Algebra:
    """An operation with its radices, a kind of number and a batch, and the calls on them."""

    def __init__(self, case, ops=OPS, kinds=KINDS, most=1 << 18, batched=True):
        self.case, self.fw = case, case.fw
        self.kind = case.choice(kinds)
        self.dtype = case.choice(FLOATS) if self.kind == "float" else None
        op = case.choice(ops)
        if self.dtype and (op in SERIES_OPS or np.finfo(self.dtype).bits == 32):
            most = min(most, 4096)  # beyond it they may warn, or cancel too badly to compare
        room = case.room(most)
        self.batch = case.batch(room) if batched else ()
        if room < 4096 and math.prod(self.batch) > 1:
            room = min(8 * room, most)
        self._draw_digits(op, room // math.prod(self.batch))
        self.mod = None
        if self.kind == "modular":
            self.mod = case.modulus(self.divisor, self.order)
            while self.mod > 2**64 and self.entries > 4096:
                self.mod = case.modulus(self.divisor, self.order)

    def _draw_digits(self, op, room):
        case = self.case
        if op in DIVISOR_OPS:
            radices = [case.randint(room // 2 + 1, room)]
        elif op in (*BINARY_OPS, "subset"):
            radices = [2] * (room.bit_length() - 1)
        else:
            radices = case.radices(room)
        if op == "sequence":
            radices = radices or [2]
            op = [case.choice(DIGIT_OPS + (BINARY_OPS if k == 2 else ["add"])) for k in radices]
        self.set_digits(op, radices)

    def set_digits(self, op, radices):
        self.op, self.radices, self.size = op, radices, math.prod(radices)
        self.entries = self.size * math.prod(self.batch)
        self.shape, self.shortest = {"radix": radices}, 1
        if op in DIVISOR_OPS:
            self.shape, self.shortest = {}, self.size
        elif len(set(radices)) == 1 and radices[0] > 1 and self.case.chance(0.5):
            self.shape, self.shortest = {"radix": radices[0]}, self.size // radices[0] + 1
        self.digits = oracles.digits_of(op, radices)
        cyclic = [k for name, k in self.digits if name in ("add", "xor", "xnor", "truncated")]
        self.divisor, self.order = math.prod(cyclic), math.lcm(*cyclic)
        self.identity = oracles.identity(op, self.size, radices).index(1)

    def values(self, batch=None, bits=66):
        shape = (*(self.batch if batch is None else batch), self.size)
        if self.dtype:
            values = self.case.floats(shape, self.dtype)
        else:
            values = self.case.integers(shape, self.mod, bits)
        if self.case.chance(0.2):  # so that it can be passed without its tail
            values = values.copy()
            values[..., self.case.randint(1, self.size) :] = 0
        return values

    def pair(self, bits=66):
        """Two operands whose batches broadcast."""
        both = [self.values(bits=bits), self.values(self.case.partner(self.batch), bits)]
        return self.case.sample(both, 2)

    def one(self, index=None):
        result = np.zeros(self.size, self.dtype or np.int8)
        result[self.identity if index is None else index] = 1
        return result

    def divisors(self):
        """Values that are ever more likely to be units. The last is sure to be one."""
        case, mod = self.case, self.mod
        if self.dtype:  # the identity outweighs all the rest
            yield self.values() / self.dtype(32 * self.size) + self.one()
        elif self.op in SERIES_OPS:
            values = exact(self.values(bits=4)).copy()
            values[..., 0] = case.coprime(mod) if mod else case.choice([1, -1])
            yield values
        else:
            if case.chance(0.3):
                yield self.values()
            # First with any residues modulo the large primes, which seldom spoils a unit.
            small = math.gcd(mod, math.prod(_SMALL_PRIMES))
            yield self._shift_and_noise(small)
            yield self._shift_and_noise(small * mod // shared_part(mod, small))

    def _shift_and_noise(self, factor):
        """A unit modulo the primes of `factor`: a shift of the cyclic digits, and nilpotent noise.

        Modulo p, noise less its own shift by an element of order p^k is nilpotent.
        """
        case, mod, shape = self.case, self.mod, (*self.batch, self.size)
        result, index, place = exact(case.below(mod, shape)) * factor, self.identity, 1
        for name, k in self.digits:
            if name in ("add", "xor"):
                index += place * case.randrange(k)
                for p in (p for p in _SMALL_PRIMES if k % p == factor % p == 0):
                    noise = case.below(p, shape).reshape(-1, k, place)
                    noise = noise - np.roll(noise, k // shared_part(k, p), 1)
                    result += exact(noise.reshape(shape)) * (factor // p)
            place *= k
        return (result + exact(self.one(index)) * case.coprime(mod)) % mod

    def divided(self, divide):
        """A unit b and divide(b). Only beyond 2^64 may a unit be refused, which gives None."""
        for b in self.divisors():
            try:
                return b, divide(b)
            except ValueError as error:
                refusal = error
        if self.mod and self.mod > 2**64 and self.op not in SERIES_OPS and self.divisor > 1:
            return None
        raise refusal

    def _call(self, function, *operands, **options):
        operands = [self._shortened(each) for each in operands]
        options = {"op": self.op, "mod": self.mod, **self.shape, **options}
        return self.case.call(function, *operands, **options)

    def _shortened(self, values):
        used = np.flatnonzero((values != 0).reshape(-1, self.size).any(0))
        return values[..., : max(self.shortest, used[-1] + 1 if len(used) else 0)]

    def convolve(self, a, b, **options):
        return self._call(self.fw.convolve, a, b, **options)

    def power(self, a, exponent, **options):
        return self._call(self.fw.power, a, exponent=exponent, **options)

    def power_sum(self, a, exponent, **options):
        return self._call(self.fw.power_sum, a, exponent=exponent, **options)

    def transform(self, a, **options):
        return self._call(self.fw.transform, a, **options)

    def inverse_transform(self, a, **options):
        return self._call(self.fw.inverse_transform, a, **options)

    def spectrum(self, a):
        return self._call(self.fw.Spectrum, a)

    def check(self, result, expected, scale=1):
        assert_equal(result, expected, self.mod, scale)


def assert_equal(result, expected, mod=None, scale=1):
    """`expected` may be unreduced, and broadcasts. Floats agree to half their digits, relative to
    the largest entry or to the scale of what has cancelled."""
    result, expected = np.asarray(result), np.asarray(expected)
    if result.dtype.kind in "fc":
        expected = np.broadcast_to(expected, result.shape).astype(complex)
        largest = max(np.abs(expected).max(initial=0), scale)
        is_right = np.abs(result - expected) <= np.finfo(result.dtype).eps ** 0.5 * largest
    else:
        expected = np.broadcast_to(exact(expected), result.shape)
        expected = np.asarray(expected % mod, object) if mod else expected
        is_right = np.asarray(exact(result) == expected)
    if not is_right.all():
        at = tuple(np.argwhere(~is_right)[0].tolist())
        raise AssertionError(f"entry {at} is {result[at]}, not {expected[at]}")
