# The compiled modules _core_baseline, _core_avx2 and _core_avx512; see fwt_core.pyx.

COMPILER: str
PRIMITIVES: str
