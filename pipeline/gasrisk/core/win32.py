"""The calls to Windows that Python has no function for. Import it only on Windows."""

import ctypes
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from ctypes import wintypes
from pathlib import Path

assert sys.platform == "win32"

CREATE_SUSPENDED = 0x4
_GENERIC_WRITE, _NO_SHARING, _OPEN_EXISTING = 0x40000000, 0, 3
_INVALID_HANDLE = wintypes.HANDLE(-1).value
_PROCESS_TERMINATE, _PROCESS_SET_QUOTA = 0x1, 0x100
_EXTENDED_LIMIT_INFORMATION, _KILL_ON_JOB_CLOSE = 9, 0x2000

_kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
for _function in (_kernel32.CreateFileW, _kernel32.CreateJobObjectW, _kernel32.OpenProcess):
    _function.restype = wintypes.HANDLE


class _JobLimits(ctypes.Structure):
    """JOBOBJECT_EXTENDED_LIMIT_INFORMATION on 64 bits. Only its flags are used."""

    _fields_ = (
        ("time_limits", ctypes.c_int64 * 2),
        ("flags", wintypes.DWORD),
        ("other_limits_and_counters", ctypes.c_int64 * 15),
    )


def open_unshared(path: Path) -> None:
    """Open and close a file, or raise ``PermissionError`` if any program has it open."""
    handle = _kernel32.CreateFileW(
        str(path), _GENERIC_WRITE, _NO_SHARING, None, _OPEN_EXISTING, 0, None
    )
    if handle == _INVALID_HANDLE:
        error = ctypes.WinError(ctypes.get_last_error())
        error.filename = str(path)
        raise error
    _kernel32.CloseHandle(wintypes.HANDLE(handle))


@contextmanager
def kill_on_exit(pid: int) -> Iterator[None]:
    """Have Windows kill a process, and all that it starts, if this one dies or the block raises.

    Where Windows refuses, as a sandbox may make it, the process is left to itself.
    """
    job = wintypes.HANDLE(_kernel32.CreateJobObjectW(None, None))
    try:
        _set_job_flags(job, _KILL_ON_JOB_CLOSE)
        rights = _PROCESS_TERMINATE | _PROCESS_SET_QUOTA
        process = wintypes.HANDLE(_kernel32.OpenProcess(rights, False, pid))
        _kernel32.AssignProcessToJobObject(job, process)
        _kernel32.CloseHandle(process)
        yield
        _set_job_flags(job, 0)  # a user's own stage may have opened a program that is to stay
    finally:
        _kernel32.CloseHandle(job)


def _set_job_flags(job: wintypes.HANDLE, flags: int) -> None:
    limits = _JobLimits(flags=flags)
    _kernel32.SetInformationJobObject(
        job, _EXTENDED_LIMIT_INFORMATION, ctypes.byref(limits), ctypes.sizeof(limits)
    )
