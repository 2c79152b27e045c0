# The arithmetic that a job or a kernel can be asked to do.

# What a family is to do.
cpdef enum:
    COPY
    ADD
    SUBTRACT
    MULTIPLY
    MULTIPLY_PLAIN  # of lanes that are not in Montgomery form, into one that is not
    DIVIDE
    POWER
    POWER_SUM
    EXP
    LOG
