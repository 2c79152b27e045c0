# The look at a float result by which Python decides whether to compute it again more carefully.

def screen_result(Plan plan, Call call, result):
    """Return what is found among the floats of the new result that a family made for this plan and call.

    SIGN_BIT is left out where it is plainly no fault: in a complex result, or from a signed operand.
    """
    cdef Ring ring = plan.rings[0]
    cdef const Block* first = &call.layout.first
    call.lay_out(result, call.axis, call.axis)
    cdef int found = screen_floats(first.target.data, <Py_ssize_t>call.result_bytes, ring.lane // ring.parts)
    if first.target.kind == COMPLEX or starts_with_a_negative(first.a) or starts_with_a_negative(first.b):
        return found & NOT_FINITE
    return found
