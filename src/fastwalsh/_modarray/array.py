"""Defines ModArray: its operators, its indexing, and the protocols by which NumPy calls it."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from typing import Any, Literal, NoReturn, SupportsIndex, TypeAlias

import numpy as np

from .._arguments import carriers, options
from .._arguments.carriers import Carrier
from .._modular import entrywise, matrix_products
from .._types import Array, ArrayInput
from . import functions, operands, pickles, totals, ufuncs

_Operator: TypeAlias = Callable[["ModArray", Any], "ModArray"]
_Axes: TypeAlias = SupportsIndex | tuple[SupportsIndex, ...] | None

_RIGHT_OPERAND = "y"  # its name in errors, as in those of arithmetic, which come from `modular`


def _named(method: Callable[..., Any], name: str) -> Any:
    """Return the method under its name in the class, by which tracebacks and pickle know it."""
    method.__name__, method.__qualname__ = f"__{name}__", f"ModArray.__{name}__"
    return method


def _operators(name: str, compute: Callable[..., Any]) -> tuple[_Operator, _Operator, _Operator]:
    """Return the plain, reflected and in-place methods that call this modular function."""

    def plain(self: ModArray, other: Any) -> Any:
        """Return self combined with another ModArray, or with integers or fractions."""
        mod = self._mod
        if type(other) is ModArray and other._mod == mod:
            other = other._values
        elif type(other) is not int and operands.is_foreign(other):
            return NotImplemented
        return self._like(compute(self._values, other, mod=mod))

    def reflected(self: ModArray, other: Any) -> Any:
        """Return integers or fractions combined with self."""
        if type(other) is not int and operands.is_foreign(other):
            return NotImplemented
        return self._like(compute(other, self._values, mod=self._mod))

    def in_place(self: ModArray, other: Any) -> Any:
        """Write the result into self, which is unchanged if that raises. See `_is_number`."""
        if self._is_number():
            return plain(self, other)
        if type(other) is ModArray and other._mod == self._mod:
            other = other._values
        elif type(other) is not int and operands.is_foreign(other):
            return NotImplemented
        compute(self._values, other, mod=self._mod, out=self._values)
        return self

    return _named(plain, name), _named(reflected, f"r{name}"), _named(in_place, f"i{name}")


class ModArray(Carrier):
    """Holds an array of residues with its modulus, like the `modint` of contest libraries.

    `values` is copied and reduced; it may be anything that `modular.add` takes. The operators + - *
    / @ and ** work under the modulus, and == is congruence. Indexing is NumPy's, and one entry is a
    ModArray with no axes. A NumPy function that computes entries gives a ModArray or is refused, so
    none can overflow. `convolve`, the transforms and their relatives take the modulus from it.

    >>> x = fw.ModArray([1, 2, -1], 7)
    >>> x * x + 1 / x
    ModArray([2, 1, 0], mod=7)
    >>> fw.convolve(x, [1, 1], "linear")
    ModArray([1, 3, 1, 6], mod=7)
    >>> int(x @ x)
    6
    """

    __slots__ = ()
    # It can change, and it equals every congruent int, whose hashes differ.
    __hash__ = None  # type: ignore[assignment]
    __pandas_priority__ = 5000  # above a DataFrame's, so pandas leaves its operators to this class

    def __init__(self, values: ArrayInput, mod: SupportsIndex | float) -> None:
        """Copy the values, and reduce them modulo `mod`, an integer >= 1."""
        modulus = options.modulus(mod)
        if modulus is None:
            raise TypeError("mod=None is no modulus; pass an integer >= 1")
        self._values = operands.new_residues(values, "values", modulus)
        self._mod = modulus

    @property
    def mod(self) -> int:
        """Return the modulus.

        >>> fw.ModArray([1, 2], 1e9 + 7).mod
        1000000007
        """
        return self._mod

    @property
    def shape(self) -> tuple[int, ...]:
        """Return the length of each axis."""
        return tuple(self._values.shape)

    @property
    def ndim(self) -> int:
        """Return the number of axes."""
        return self._values.ndim

    @property
    def size(self) -> int:
        """Return the number of entries."""
        return self._values.size

    # Plain values

    def to_array(self) -> Array:
        """Return the residues as a new plain array, in the dtype of `modular`'s results.

        >>> fw.ModArray([-1, 9], 7).to_array().tolist()
        [6, 2]
        """
        return self._values.copy()

    def tolist(self) -> Any:
        """Return the residues as nested lists of Python ints, or as one if there are no axes."""
        return self._values.tolist()

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        """Return the residues for np.asarray: a read-only view, unless a copy is asked for."""
        functions.refuse_conversion_by_numpy(sys._getframe().f_back)
        if copy or (dtype is not None and np.dtype(dtype) != self._values.dtype):
            if copy is False:
                raise ValueError(f"dtype={np.dtype(dtype)} needs a copy; leave out copy=False")
            return np.array(self._values, dtype)
        view = self._values.view()
        view.flags.writeable = False
        return view

    def __int__(self) -> int:
        """Return the residue of a ModArray with no axes."""
        if self._values.ndim:
            raise TypeError(
                f"a ModArray of shape {self.shape} is not one number; index it, or call to_array()"
            )
        return int(self._values.item())

    def __bool__(self) -> bool:
        """Return whether the only entry is not zero."""
        if self._values.size != 1:
            raise ValueError(
                f"a ModArray of shape {self.shape} is neither true nor false; use (x != 0).any() "
                "or (x != 0).all()"
            )
        return bool(self._values.item())

    def __repr__(self) -> str:
        """Return the entries and the modulus as text, which is abridged as NumPy's is."""
        entries = np.array2string(self._values, separator=", ", prefix="ModArray(")
        return f"ModArray({entries}, mod={self._mod})"

    def __str__(self) -> str:
        """Return the entries as NumPy prints them, and so a single one as its number."""
        return str(self._values)

    def __format__(self, specification: str) -> str:
        """Return the entries as text. A specification is that of an int, and needs ndim == 0."""
        return format(int(self), specification) if specification else str(self)

    # Indexing and shapes

    def __len__(self) -> int:
        """Return the length of the first axis."""
        return len(self._values)

    def __iter__(self) -> Iterator[ModArray]:
        """Return an iterator over the first axis."""
        return map(self._like, self._values)

    def __contains__(self, value: Any) -> bool:
        """Return whether any entry is congruent to the value."""
        return bool(np.any(self == value))

    def __getitem__(self, index: Any) -> ModArray:
        """Return the entries that NumPy would, as a view where it gives one."""
        if type(index) is not int and type(index) is not slice:
            carriers.refuse_residues(index, "the index")
        return self._like(self._values[index])

    def __setitem__(self, index: Any, value: Any) -> None:
        """Store the residues of a ModArray, or of integers or fractions, at this index."""
        if type(index) is not int and type(index) is not slice:
            carriers.refuse_residues(index, "the index")
        if type(value) is int:
            self._values[index] = value % self._mod
            return
        residues = operands.residues(value, "the value", self._mod)
        if not residues.ndim:
            self._values[index] = residues.item()
            return
        # With dtype object, NumPy would store the whole array as one entry, and not refuse it.
        if residues.dtype.hasobject and not isinstance(self._values[index], np.ndarray):
            raise ValueError(f"the value has shape {residues.shape}, but the index is one entry")
        self._values[index] = residues

    @property
    def T(self) -> ModArray:
        """Return a view with the axes reversed."""
        return self._like(self._values.T)

    def reshape(self, *shape: Any, order: Literal["A", "C", "F"] = "C") -> ModArray:
        """Return the entries in another shape, as a view where NumPy gives one."""
        carriers.refuse_residues(shape, "shape")
        return self._like(self._values.reshape(*shape, order=order))

    def ravel(self, order: Literal["A", "C", "F", "K"] = "C") -> ModArray:
        """Return the entries along one axis, as a view where NumPy gives one."""
        return self._like(self._values.ravel(order))

    def copy(self, order: Literal["A", "C", "F", "K"] = "C") -> ModArray:
        """Return a copy that shares no memory with this array."""
        return self._like(self._values.copy(order))

    # Arithmetic

    __add__, __radd__, __iadd__ = _operators("add", entrywise.add)
    __sub__, __rsub__, __isub__ = _operators("sub", entrywise.subtract)
    __mul__, __rmul__, __imul__ = _operators("mul", entrywise.multiply)
    __truediv__, __rtruediv__, __itruediv__ = _operators("truediv", entrywise.divide)
    __matmul__, __rmatmul__, __imatmul__ = _operators("matmul", matrix_products.matmul)

    def __pow__(self, exponent: ArrayInput) -> ModArray:
        """Return each entry to the power of an integer of any sign, or of an array of them."""
        # An exponent is no residue, so `power` checks it, and refuses all but integers.
        return self._like(entrywise.power(self._values, exponent, mod=self._mod))

    def __ipow__(self, exponent: ArrayInput) -> ModArray:
        """Write the powers into self, which is unchanged if that raises. See `_is_number`."""
        if self._is_number():
            return self.__pow__(exponent)
        entrywise.power(self._values, exponent, mod=self._mod, out=self._values)
        return self

    def __neg__(self) -> ModArray:
        """Return the negative of each entry."""
        return self._like(entrywise.subtract(0, self._values, mod=self._mod))

    def __pos__(self) -> ModArray:
        """Return a copy."""
        return self.copy()

    def __eq__(self, other: object) -> Any:
        """Return whether the entries are congruent to the other's, as a boolean array."""
        if operands.is_foreign(other):
            return NotImplemented
        return self._values == operands.residues(other, _RIGHT_OPERAND, self._mod)

    def __ne__(self, other: object) -> Any:
        """Return whether the entries are not congruent to the other's, as a boolean array."""
        if operands.is_foreign(other):
            return NotImplemented
        return self._values != operands.residues(other, _RIGHT_OPERAND, self._mod)

    def _is_number(self) -> bool:
        """Return whether this has no axes and is no view, so that it is treated as immutable.

        For such a number, `x += y` makes a new object, as it does for an int. If it wrote in place,
        it would change every item of [ModArray(0, mod)] * n at once.
        """
        return not self._values.ndim and self._values.base is None

    # Totals

    def sum(
        self,
        axis: _Axes = None,
        dtype: None = None,
        out: ModArray | None = None,
        keepdims: bool = False,
        initial: Any = None,
        where: ArrayInput = True,
    ) -> ModArray:
        """Return the sum of every entry, or the sums along some axes, as NumPy's method does.

        >>> fw.ModArray([[1, 2], [3, 4]], 5).sum(axis=0)
        ModArray([4, 1], mod=5)
        """
        result: ModArray = totals.reduce(
            totals.SUM, self, self, axis, dtype, out, keepdims, initial, where
        )
        return result

    def prod(
        self,
        axis: _Axes = None,
        dtype: None = None,
        out: ModArray | None = None,
        keepdims: bool = False,
        initial: Any = None,
        where: ArrayInput = True,
    ) -> ModArray:
        """Return the product of every entry, or the products along some axes, as `sum` does."""
        result: ModArray = totals.reduce(
            totals.PRODUCT, self, self, axis, dtype, out, keepdims, initial, where
        )
        return result

    def cumsum(
        self, axis: SupportsIndex | None = None, dtype: None = None, out: ModArray | None = None
    ) -> ModArray:
        """Return the running sums along an axis, or by default those of the flattened array."""
        result: ModArray = totals.accumulate(totals.SUM, self, self, axis, dtype, out)
        return result

    def cumprod(
        self, axis: SupportsIndex | None = None, dtype: None = None, out: ModArray | None = None
    ) -> ModArray:
        """Return the running products, with the arguments of `cumsum`.

        >>> fw.ModArray(range(1, 7), 7).cumprod()
        ModArray([1, 2, 6, 3, 1, 6], mod=7)
        """
        result: ModArray = totals.accumulate(totals.PRODUCT, self, self, axis, dtype, out)
        return result

    # Other libraries' protocols

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        """Return a ufunc's result under the modulus, or refuse it."""
        # An ndarray times a ModArray comes this way. On small arrays, the general path below takes
        # three times as long.
        compute = ufuncs.OF_TWO_RESIDUES.get(ufunc)
        if compute and not keywords and method == "__call__" and inputs[1] is self:
            return self._like(compute(inputs[0], self._values, mod=self._mod))
        return ufuncs.apply(self, ufunc, method, inputs, keywords)

    def __array_function__(self, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
        """Return a NumPy function's result under the modulus, or refuse it."""
        return functions.apply(self, function, arguments, keywords)

    def _sympy_(self) -> NoReturn:
        """Refuse to become an expression, so that SymPy leaves its operators to this class."""
        raise sys.modules["sympy"].SympifyError(self)

    def __getstate__(self) -> dict[str, Any]:
        """Return what a pickle or a copy is made from: the values, modulus and format version."""
        return pickles.state_of(self._values, self._mod)

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Take the values and the modulus of a pickle."""
        ModArray.__init__(self, *pickles.arguments_from(state))


def _refusing(name: str, description: str) -> Any:
    """Return the method of an operator that has no meaning for residues."""

    def refuse(*_: Any) -> NoReturn:
        """Raise the error that names the operator and the remedy."""
        raise operands.refusal(description)

    return _named(refuse, name)


# These are added from outside the class, where a type checker cannot see them. So it still reports
# `x < y` as unsupported.
for _description, _names in {
    "ordering with <, <=, > or >=": "lt le gt ge",
    "the operator //": "floordiv rfloordiv",
    "the operator %": "mod rmod",
    "divmod()": "divmod rdivmod",
    "abs()": "abs",
    "an operator on bits": "and rand or ror xor rxor lshift rlshift rshift rrshift invert",
    "use as an exponent": "rpow",
}.items():
    for _name in _names.split():
        setattr(ModArray, f"__{_name}__", _refusing(_name, _description))

# Pickles name the class by its public path, which does not depend on this file's name.
ModArray.__module__ = "fastwalsh"
