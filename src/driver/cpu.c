/* fastwalsh._cpu: which builds this processor and operating system can run.
 * A module of its own, compiled without vector flags, so that asking is always safe. */
#include <Python.h>

#if defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))

#ifdef _MSC_VER
#include <immintrin.h>
#include <intrin.h>
#else
#include <cpuid.h>
#endif
#ifdef __APPLE__
#include <stdio.h>
#include <sys/sysctl.h>
#endif

enum { EAX, EBX, ECX, EDX };

#define FMA_OSXSAVE_AVX (1u << 12 | 1u << 27 | 1u << 28) /* leaf 1, ECX */
#define AVX2 (1u << 5)                                   /* leaf 7, EBX */
#define AVX512F (1u << 16)
#define AVX512DQ (1u << 17)
/* MSVC's /arch switches also let it emit BMI1 and BMI2, and AVX-512 CD, BW and VL. */
#define BMI (1u << 3 | 1u << 8)
#define AVX512_COMPANIONS (1u << 28 | 1u << 30 | 1u << 31)
#define YMM_STATE 0x06u /* XCR0: the registers that the system saves on a context switch */
#define ZMM_STATE 0xE6u

static unsigned cpuid(unsigned leaf, int which) {
#ifdef _MSC_VER
  int registers[4];
  __cpuidex(registers, (int)leaf, 0);
#else
  unsigned registers[4];
  __cpuid_count(leaf, 0, registers[EAX], registers[EBX], registers[ECX], registers[EDX]);
#endif
  return (unsigned)registers[which];
}

static unsigned saved_state(void) {
#ifdef _MSC_VER
  return (unsigned)_xgetbv(0);
#else
  unsigned low, high;
  __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
  return low;
#endif
}

static int has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

#ifdef __APPLE__
/* Before macOS 12.2, which is Darwin 21.3, a signal can wipe the mask registers:
 * https://github.com/golang/go/issues/49233 */
static int darwin_keeps_masks(void) {
  char release[64] = "";
  size_t size = sizeof release - 1;
  int major, minor;
  return sysctlbyname("kern.osrelease", release, &size, NULL, 0) == 0 &&
         sscanf(release, "%d.%d", &major, &minor) == 2 && (major > 21 || (major == 21 && minor >= 3));
}
#endif

static int system_saves_zmm(void) {
#ifdef __APPLE__
  /* macOS sets the XCR0 bits only after a thread's first AVX-512 instruction. */
  int enabled = 0;
  size_t size = sizeof enabled;
  return sysctlbyname("hw.optional.avx512f", &enabled, &size, NULL, 0) == 0 && enabled &&
         darwin_keeps_masks();
#else
  return has_all(saved_state(), ZMM_STATE);
#endif
}

static int runs_avx2(void) {
  return cpuid(0, EAX) >= 7 && has_all(cpuid(1, ECX), FMA_OSXSAVE_AVX) &&
         has_all(saved_state(), YMM_STATE) && has_all(cpuid(7, EBX), AVX2 | BMI);
}

static int runs_avx512(void) {
#ifdef FASTWALSH_AVX512_EMULATION
  /* A build for testing, whose AVX-512 intrinsics are emulated with AVX2. */
  return runs_avx2();
#endif
  return runs_avx2() && has_all(cpuid(7, EBX), AVX512F | AVX512DQ | AVX512_COMPANIONS) &&
         system_saves_zmm();
}

#else

static int runs_avx2(void) { return 0; }
static int runs_avx512(void) { return 0; }

#endif

static PyObject *runnable(PyObject *module, PyObject *unused) {
  (void)module;
  (void)unused;
  if (runs_avx512()) return Py_BuildValue("(sss)", "baseline", "avx2", "avx512");
  if (runs_avx2()) return Py_BuildValue("(ss)", "baseline", "avx2");
  return Py_BuildValue("(s)", "baseline");
}

static PyMethodDef methods[] = {
    {"runnable", runnable, METH_NOARGS, "The instruction sets that can run here, slowest first."},
    {NULL, NULL, 0, NULL},
};

static PyModuleDef_Slot slots[] = {
#ifdef Py_GIL_DISABLED
    {Py_mod_gil, Py_MOD_GIL_NOT_USED}, /* the module has no state */
#endif
    {0, NULL},
};

static struct PyModuleDef definition = {PyModuleDef_HEAD_INIT, "fastwalsh._cpu", NULL, 0, methods, slots, NULL, NULL, NULL};

PyMODINIT_FUNC PyInit__cpu(void) { return PyModuleDef_Init(&definition); }
