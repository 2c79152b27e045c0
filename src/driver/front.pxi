# The front of every call: it reads the operands, finds the plan by its key, and runs it.
#
# No option is checked here. A plan is kept only once the planner has accepted the options in its key, and a
# bad option never has the same key as a good one, though True equals 1 (see key_of). So a bad option always
# misses the cache, and the planner checks it.

from cpython.number cimport PyIndex_Check, PyNumber_Index

cdef extern from "Python.h":
    object PyUnicode_FromObject(object text)

cdef enum:
    NARROWEST_RESULT_BYTES = 4  # of an entry of a new result: a float32, whatever the operands

# How the operands of a function fit together.
cdef enum Fitting:
    SEQUENCES  # as rows along an axis, whose other axes broadcast
    ENTRIES  # entry by entry, scalars included
    MATRICES  # as matrices on the last two axes, whose other axes broadcast

globals().update(SEQUENCES=SEQUENCES, ENTRIES=ENTRIES, MATRICES=MATRICES)  # as plain ints, for Python

cdef tuple OPTIONS = ("op", "radix", "n", "order", "norm", "other_entries")  # all that any function has
cdef object NO_KEY = object()  # stands for options whose plan is made afresh at every call
cdef object NO_OPERAND = object()
cdef object NO_MODULUS = object()  # the `mod` of a function that takes none, such as fwht
cdef object NUMPY_MEMMAP = numpy.memmap
cdef object NUMPY_MATRIX = numpy.matrix
cdef bint carriers_exist = False


def expect_carriers():
    """Make calls look for arguments that carry a modulus; see fastwalsh/_arguments/carriers.py."""
    global carriers_exist
    carriers_exist = True


cdef key_of(value, int depth):
    """Return this option as None, an exact int or str, or nested tuples of those; or else NO_KEY.

    True, 1.0 and Fraction(1) all equal 1, so nothing else may stand in a key. `depth` counts the lists
    that hold the value, as one may hold itself.
    """
    if type(value) is int or type(value) is str or value is None:
        return value
    if cnp.PyArray_CheckExact(value) and value.ndim == 1 and value.dtype.kind in "iuU":
        value = value.tolist()
    if is_list(value) and depth < DEEPEST:
        return key_of_each(value, depth + 1)
    if isinstance(value, str):
        return PyUnicode_FromObject(value)
    if type(value) is bool or not PyIndex_Check(value):
        return NO_KEY
    # A tensor of one entry has an __index__ too, though it may hold a boolean or stand for a sequence.
    if is_integer(<PyObject*>value) or not (hasattr(value, "shape") or hasattr(value, "__iter__")):
        try:
            return int(PyNumber_Index(value))
        except TypeError:
            pass
    return NO_KEY


cdef key_of_each(values, int depth):
    """Return a tuple with the key of each value in a list or tuple, or NO_KEY if one has none."""
    cdef tuple given = values if type(values) is tuple else tuple(values)
    for value in given:
        if not (type(value) is int or type(value) is str or value is None):
            break
    else:
        return given
    keys = [key_of(value, depth) for value in given]
    for key in keys:
        if key is NO_KEY:
            return NO_KEY
    return tuple(keys)


cdef int length_class(radix, Py_ssize_t length) except -1:
    """Return a number that two lengths share only if one plan can serve them both.

    `radix` is the option of that name: an int, a tuple with the radix of each digit, or anything else. The
    number packs three facts about the length. The first is how many digits it needs, in that radix if it is
    an int and else in binary. The second is whether it reaches 2^32, which the operations "gcd" and "lcm"
    refuse. The third is whether it exceeds the product of a tuple of radices. This only keys the cache;
    fastwalsh/_thin_layer/padding.py decides the padding.
    """
    cdef double base = 2, size = 1, listed_size = 1
    cdef int digits = 0
    if type(radix) is int and 2 < radix < 1 << 62:
        base = radix
    while size < length:
        digits, size = digits + 1, size * base
    for each in <tuple>radix if type(radix) is tuple else ():
        listed_size *= <double>min(each, length) if type(each) is int and each > 0 else 1
    cdef bint exceeds_32_bits = length >> 32 > 0, exceeds_listed = listed_size < length
    return 4 * digits + 2 * exceeds_32_bits + exceeds_listed


cpdef usual_array(value, mod, bint may_be_scalar):
    """Return the value as an array that kernels can read as it is, or None if Python must look at it.

    This is the quick path for the usual operands: plain arrays of booleans or integers, and lists of
    integers that fit an int64. With no modulus it also takes lists of floats, and arrays of real or complex
    floats in single or double precision.
    """
    if is_list(value):
        value = packed_list(value, UNCHECKED_ENTRIES)
    elif not cnp.PyArray_Check(value):
        return packed_scalar(value) if may_be_scalar else None
    elif not cnp.PyArray_CheckExact(value):  # any other subclass may give its entries another meaning
        is_plain = type(value) is NUMPY_MEMMAP or type(value) is NUMPY_MATRIX
        value = cnp.PyArray_FROM_OF(value, cnp.NPY_ARRAY_ENSUREARRAY) if is_plain else None
    if value is None or not cnp.PyArray_ISNOTSWAPPED(<cnp.ndarray>value):
        return None
    if cnp.PyArray_NDIM(<cnp.ndarray>value) == 0 and not may_be_scalar:
        return None
    cdef int type_code = cnp.PyArray_TYPE(<cnp.ndarray>value)
    if cnp.PyTypeNum_ISBOOL(type_code) or cnp.PyTypeNum_ISINTEGER(type_code):
        return value
    if mod is None and type_code in (cnp.NPY_FLOAT, cnp.NPY_DOUBLE, cnp.NPY_CFLOAT, cnp.NPY_CDOUBLE):
        return value
    return None


cdef bint has_unusual_matrix(dict keywords) except -1:
    """Return whether there is the keyword `matrix`, an operand that its plan reads, and it is not usual."""
    matrix = keywords.get("matrix")
    return matrix is not None and usual_array(matrix, None, may_be_scalar=False) is None


cdef read_operand(Call call, value, array, bint may_be_scalar):
    """Append the value to the call's operands as an array, and return the part of the key that it makes.

    That is NumPy's number for its dtype or, since a dtype does not tell what objects are, their Numbers.
    `array` is what `usual_array` gave for the value.
    """
    numbers = None
    if array is None:
        name = call.names[len(call.operands)]
        array, numbers = call.python_side.read_operand(value, name, call.mod, scalar=may_be_scalar)
    call.operands.append(array)
    call.ndim = max(call.ndim, cnp.PyArray_NDIM(<cnp.ndarray>array))
    if cnp.PyArray_ISOBJECT(<cnp.ndarray>array):
        call.has_objects = True
        return numbers
    return cnp.PyArray_TYPE(<cnp.ndarray>array)


cdef int require_room_for_result(Call call) except -1:
    """Refuse, before any entry is read, a result that is too large in even the narrowest type.

    This checks functions of sequences. The others have no `longest`, and are checked when Call.new_result
    allocates. A writable `out` of that size needs no more room: it may be a file that is larger than
    memory.
    """
    cdef double entries = call.count * call.longest
    cdef cnp.ndarray out = <cnp.ndarray>call.out
    if <double>NARROWEST_RESULT_BYTES * entries <= <double>WORTH_CHECKING:
        return 0
    if out is None or not cnp.PyArray_ISWRITEABLE(out) or cnp.PyArray_SIZE(out) < entries:
        require_memory(NARROWEST_RESULT_BYTES * int(entries), "a result", int(entries))
    return 0


@cython.final
cdef class Front:
    """The way from one function's arguments to its plan; fastwalsh/_arguments/fronts.py makes each."""
    cdef object planner
    cdef tuple operand_names
    cdef tuple option_names
    cdef Fitting fitting
    cdef object python_side

    def __init__(self, planner, *, operands, options, Fitting fitting, python_side):
        """Make the front of a function whose operands and options have these names.

        planner(numbers, length, **options) checks the options, and returns a function of a Call that serves
        every length which pads to the same size. `python_side` is the module that reads unusual arguments.
        """
        self.planner, self.fitting, self.python_side = planner, fitting, python_side
        self.operand_names, self.option_names = tuple(operands), tuple(options)

    def run(
        self, a, b=NO_OPERAND, /, *, mod=NO_MODULUS, axis=-1, out=None, workers=1, op=None, radix=None,
        n=None, order=None, norm=None, other_entries=None, **keywords,
    ):
        """Return the function's result for one or two operands, from a kept plan if there is one.

        The OPTIONS choose the plan. They are parameters because a dict of them would slow a short call by a
        sixth. Any further keyword, such as an exponent, is passed to the plan.
        A function of sequences that passes `mod`, even as None, takes the modulus from a ModArray among its
        arguments and returns one.
        """
        cdef Call call = Call.__new__(Call)
        cdef bint may_be_scalar = self.fitting != SEQUENCES, has_b = b is not NO_OPERAND
        cdef bint may_carry = carriers_exist and self.fitting == SEQUENCES and mod is not NO_MODULUS
        cdef int overflow = 0
        call.python_side, call.names, call.operands = self.python_side, self.operand_names, []
        call.given_axis = axis
        if type(workers) is int:
            call.workers = PyLong_AsLongLongAndOverflow(<PyObject*>workers, &overflow)
        if call.workers < 1:
            call.workers = self.python_side.worker_count(workers)
        if mod is not None and mod is not NO_MODULUS:
            call.mod = mod if type(mod) is int and mod > 0 else self.python_side.modulus(mod)
        is_plain_out = out is None or cnp.PyArray_CheckExact(out)
        a_array = usual_array(a, call.mod, may_be_scalar)
        b_array = usual_array(b, call.mod, may_be_scalar) if has_b else b

        carrier = None
        if may_carry and (
            a_array is None or b_array is None or not is_plain_out or has_unusual_matrix(keywords)
        ):
            a, b = a if a_array is None else a_array, b if b_array is None else b_array
            carrier, call.mod, (a, b, matrix, _) = self.python_side.take_modulus(
                (a, b, keywords.get("matrix"), out), call.mod
            )
            if matrix is not None:
                keywords["matrix"] = matrix
            # They are looked at again, since floats are not usual under a modulus.
            a_array, b_array = usual_array(a, call.mod, False), usual_array(b, call.mod, False)

        call.out = out if is_plain_out else self.python_side.plain_out(out, call.mod)
        a_kind = read_operand(call, a, a_array, may_be_scalar)
        b_kind = read_operand(call, b, b_array, may_be_scalar) if has_b else None

        if self.fitting == SEQUENCES:
            call.along(axis)
        elif self.fitting == ENTRIES:
            call.broadcast(NO_AXIS, NO_AXIS)
        else:
            call.broadcast(-2, -1)
        require_room_for_result(call)

        radix_key = key_of(radix, 0)
        radix = radix if radix_key is NO_KEY else radix_key  # so that a list is read once
        options = (op, radix, n, order, norm, other_entries) if self.option_names else ()
        plan = self.plan_for(call, a_kind, b_kind, options, length_class(radix_key, call.longest))
        result = plan(call, **keywords) if keywords else plan(call)
        # call.out may be a plain view of a subclass or of a ModArray, and the caller gets back what it
        # passed.
        if out is not None:
            return out
        return result if carrier is None else carrier._like(result)

    cdef plan_for(self, Call call, a_kind, b_kind, tuple given, int lengths):
        """Return the plan from the cache, or else from the planner.

        `given` has the values of the OPTIONS, and `lengths` is the call's `length_class`.
        """
        options = key_of_each(given, 0)
        cdef tuple key = (self, call.mod, a_kind, b_kind, lengths, options)
        cdef Entry entry = find(key)
        if entry is not None:
            return entry.value
        numbers = self.python_side.common_numbers(call.operands, (a_kind, b_kind), call.mod)
        # The planner gets the key's own values, so the plan is the key's even if a list has changed since.
        cdef tuple values = given if options is NO_KEY else options
        named = {name: values[OPTIONS.index(name)] for name in self.option_names}
        plan = self.planner(numbers, call.longest, **named)
        return plan if options is NO_KEY else keep(key, plan)
