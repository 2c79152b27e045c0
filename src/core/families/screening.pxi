# Screens a float result in one pass, so that Python can decide whether to compute it again more carefully.

def screen_result(Plan plan, Call call, result):
    """Return the bitwise or of NOT_FINITE and SIGN_BIT, as far as they are found among a result's floats.

    The result must be the new array that a family made for this plan and call. SIGN_BIT is left out where a
    negative entry is plainly no fault: in a complex result, or where an operand has a negative among its
    first few entries. That is a cheap sign that the data are signed.
    """
    cdef Ring ring = plan.rings[0]
    cdef const Block* first = &call.layout.first
    call.lay_out(result, call.axis, call.axis)
    cdef int found = screen_floats(first.target.data, <Py_ssize_t>call.result_bytes, ring.lane // ring.parts)
    if first.target.kind == COMPLEX or starts_with_a_negative(first.a) or starts_with_a_negative(first.b):
        return found & NOT_FINITE
    return found
