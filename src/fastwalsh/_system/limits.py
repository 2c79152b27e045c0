"""Finds a ceiling on this process's memory, from the RAM and the limits that the system sets.

Swap does not count, and memory that is in use is not taken off.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import suppress

# A process on x86-64 can address 2^47 bytes.
_ADDRESS_SPACE = min(sys.maxsize, 1 << 47)


def memory_limit() -> int:
    """Return the least of all limits, in bytes. It is read afresh, since limits can change."""
    # The system gives -1 for a limit that is unknown or not set.
    return min(limit for limit in (_ADDRESS_SPACE, *_system_limits()) if limit > 0)


if sys.platform == "win32":
    import ctypes

    class _JobLimits(ctypes.Structure):
        """The fields of Windows' JOBOBJECT_EXTENDED_LIMIT_INFORMATION."""

        _fields_ = (
            ("user_times", ctypes.c_int64 * 2),
            ("flags", ctypes.c_uint32),
            ("working_set", ctypes.c_size_t * 2),
            ("processes", ctypes.c_uint32),
            ("affinity", ctypes.c_size_t),
            ("classes", ctypes.c_uint32 * 2),
            ("io_counters", ctypes.c_uint64 * 6),
            ("process_memory", ctypes.c_size_t),
            ("job_memory", ctypes.c_size_t),
            ("peaks", ctypes.c_size_t * 2),
        )

    class _MemoryStatus(ctypes.Structure):
        """The fields of Windows' MEMORYSTATUSEX."""

        _fields_ = (
            ("length", ctypes.c_uint32),
            ("load", ctypes.c_uint32),
            ("physical", ctypes.c_uint64),
            ("others", ctypes.c_uint64 * 6),
        )

    _KERNEL = ctypes.WinDLL("kernel32")
    # The class of information that fills _JobLimits, and the flags that say which limits are set.
    _EXTENDED_LIMIT_INFORMATION = 9
    _PROCESS_MEMORY_FLAG = 0x100
    _JOB_MEMORY_FLAG = 0x200

    def _system_limits() -> Iterator[int]:
        """Yield the physical memory, and any limits of the Windows job that the process is in."""
        status = _MemoryStatus(ctypes.sizeof(_MemoryStatus))
        if _KERNEL.GlobalMemoryStatusEx(ctypes.byref(status)):
            yield status.physical
        job = _JobLimits()
        # With no handle, this asks about the job that the process is in, if any.
        if _KERNEL.QueryInformationJobObject(
            None, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(job), ctypes.sizeof(job), None
        ):
            if job.flags & _PROCESS_MEMORY_FLAG:
                yield job.process_memory
            if job.flags & _JOB_MEMORY_FLAG:
                yield job.job_memory

else:
    import resource

    _PROCESS = "/proc/self"  # the folder in which Linux describes this process
    _LIMIT_FILES = {"cgroup": "memory.limit_in_bytes", "cgroup2": "memory.max"}

    def _system_limits() -> Iterator[int]:
        """Yield the physical memory, the limit on address space, and each control group's limit."""
        with suppress(OSError, ValueError):
            yield os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
        yield resource.getrlimit(resource.RLIMIT_AS)[0]
        for path in _cgroup_files():
            with suppress(ValueError):  # "max", or no such file
                yield int(_read(path))

    def _cgroup_files() -> Iterator[str]:
        """Yield the file with the memory limit of our control group, and of each group above it.

        Slurm and systemd set their limits on a parent.
        """
        groups = dict(_memory_groups())
        for kind, root, mount_point in _cgroup_mounts():
            # A container may mount only the part of the tree below `root`. `names` are the folders
            # from there down to our group. If ours lies outside, only the mount's limit is read.
            group, root = groups.get(kind, ""), root.rstrip("/")
            names = (
                group.removeprefix(root).split("/") if f"{group}/".startswith(f"{root}/") else []
            )
            names = [name for name in names if name]
            for depth in range(len(names) + 1):
                yield "/".join([mount_point, *names[:depth], _LIMIT_FILES[kind]])

    def _memory_groups() -> Iterator[tuple[str, str]]:
        """Yield the kind of each tree of groups that can limit memory, and our path in it."""
        for line in _read(f"{_PROCESS}/cgroup").splitlines():
            controllers, _, group = line.partition(":")[2].partition(":")
            if not controllers:
                yield "cgroup2", group
            elif "memory" in controllers.split(","):
                yield "cgroup", group

    def _cgroup_mounts() -> Iterator[tuple[str, str, str]]:
        """Yield the kind, root and mount point of each tree of groups that can limit memory."""
        for line in _read(f"{_PROCESS}/mountinfo").splitlines():
            mount, _, filesystem = line.partition(" - ")
            kind, options = filesystem.partition(" ")[0], filesystem.rpartition(" ")[2].split(",")
            if kind == "cgroup2" or (kind == "cgroup" and "memory" in options):
                root, mount_point = map(_unescaped, mount.split(" ")[3:5])
                yield kind, root, mount_point

    def _unescaped(path: str) -> str:
        """Return a path from mountinfo, where spaces and backslashes are written in octal."""
        first, *rest = path.split("\\")
        return first + "".join(chr(int(part[:3], 8)) + part[3:] for part in rest)

    def _read(path: str) -> str:
        """Return the text of a file, or "" if it cannot be read."""
        with suppress(OSError), open(path, "rb") as file:
            return os.fsdecode(file.read())
        return ""
