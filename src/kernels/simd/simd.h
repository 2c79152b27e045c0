/* The lane primitives of the instruction set that this build targets.
 * portable.h defines what each one means; the other headers must agree with it bit for bit. */
#ifndef FASTWALSH_SIMD_H
#define FASTWALSH_SIMD_H

#include <stdint.h>
#include <string.h>

#include "compiler.h"

#if defined(FASTWALSH_PORTABLE)
#include "portable.h"
#elif defined(FASTWALSH_AVX512)
#include "avx512.h"
#elif defined(FASTWALSH_AVX2)
#include "avx2.h"
#elif defined(__x86_64__) || (defined(_M_X64) && !defined(_M_ARM64EC))
#include "sse2.h"
#elif defined(__aarch64__) && !defined(__AARCH64EB__)
#include "neon.h"
#else
#include "portable.h"
#endif

#define VEC_WORDS (VEC_BYTES / 8)

#endif
