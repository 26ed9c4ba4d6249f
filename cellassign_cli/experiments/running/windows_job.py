"""A job object: Windows' way to treat a process and all its descendants as one.

The structures are those of `winnt.h`, with names only for the fields that are used.
"""

import ctypes
import sys
from ctypes import wintypes

assert sys.platform == "win32"  # type checkers on other systems stop here

BASIC_ACCOUNTING_INFORMATION = 1
EXTENDED_LIMIT_INFORMATION = 9
KILL_ON_JOB_CLOSE = 0x2000
PROCESS_TERMINATE = 0x0001
PROCESS_SET_QUOTA = 0x0100
TICKS_PER_SECOND = 10_000_000

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
_kernel32.CreateJobObjectW.restype = wintypes.HANDLE
_kernel32.OpenProcess.restype = wintypes.HANDLE


class _Accounting(ctypes.Structure):
    _fields_ = (
        ("user_ticks", ctypes.c_int64),
        ("kernel_ticks", ctypes.c_int64),
        ("ticks_this_period", ctypes.c_int64 * 2),
        ("counts", wintypes.DWORD * 4),
    )


class _BasicLimits(ctypes.Structure):
    _fields_ = (
        ("times", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("working_set", ctypes.c_size_t * 2),
        ("processes", wintypes.DWORD),
        ("affinity", ctypes.c_size_t),
        ("priorities", wintypes.DWORD * 2),
    )


class _ExtendedLimits(ctypes.Structure):
    _fields_ = (
        ("basic", _BasicLimits),
        ("io_counters", ctypes.c_uint64 * 6),
        ("memory", ctypes.c_size_t * 4),
    )


class Job:
    """Its processes end when it is closed, which Windows does for us however we die."""

    def __init__(self) -> None:
        self._handle = wintypes.HANDLE(_checked(_kernel32.CreateJobObjectW(None, None)))
        limits = _ExtendedLimits(basic=_BasicLimits(flags=KILL_ON_JOB_CLOSE))
        _checked(
            _kernel32.SetInformationJobObject(
                self._handle,
                EXTENDED_LIMIT_INFORMATION,
                ctypes.byref(limits),
                ctypes.sizeof(limits),
            )
        )

    def add(self, pid: int) -> None:
        """Take in a process, and every child that it starts from now on."""
        rights = PROCESS_TERMINATE | PROCESS_SET_QUOTA
        process = wintypes.HANDLE(_checked(_kernel32.OpenProcess(rights, False, pid)))
        try:
            _checked(_kernel32.AssignProcessToJobObject(self._handle, process))
        finally:
            _kernel32.CloseHandle(process)

    def cpu_seconds(self) -> float:
        """The CPU time of all its processes, also of those that have ended."""
        totals = _Accounting()
        _checked(
            _kernel32.QueryInformationJobObject(
                self._handle,
                BASIC_ACCOUNTING_INFORMATION,
                ctypes.byref(totals),
                ctypes.sizeof(totals),
                None,
            )
        )
        return (totals.user_ticks + totals.kernel_ticks) / TICKS_PER_SECOND

    def close(self) -> None:
        """End every process that is still in it."""
        _kernel32.CloseHandle(self._handle)


def _checked(result: int | None) -> int:
    """Each of these functions gives zero when it fails."""
    if not result:
        raise ctypes.WinError(ctypes.get_last_error())
    return result
