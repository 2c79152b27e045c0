/* What the driver needs of the system and of Python, where versions or platforms differ. */
#include <stdlib.h>

#ifdef __linux__
#include <sys/mman.h>
#endif

/* Ask that this memory be faulted in as huge pages, where the system has them. It may decline. */
static inline void ask_for_huge_pages(void *start, size_t size) {
#ifdef MADV_HUGEPAGE
  madvise(start, size, MADV_HUGEPAGE);
#else
  (void)start;
  (void)size;
#endif
}

/* integer_from_bytes returns the Python int that these bytes hold, in little-endian two's complement. */
#if PY_VERSION_HEX >= 0x030D0000
#define integer_from_bytes(bytes, size) PyLong_FromNativeBytes(bytes, size, 1)
#else
#define integer_from_bytes(bytes, size) _PyLong_FromByteArray((const unsigned char *)(bytes), size, 1, 1)
#endif
