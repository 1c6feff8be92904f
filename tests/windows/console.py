"""Runs a command line in this process's console, set to code page 850, and writes down what that shows.

Usage: python console.py COMMAND FILE
"""

import ctypes
import msvcrt
import subprocess
import sys
from ctypes import wintypes
from pathlib import Path

command, file = sys.argv[1:]
kernel = ctypes.WinDLL("kernel32")
assert kernel.SetConsoleCP(850)
assert kernel.SetConsoleOutputCP(850)
with Path("CONOUT$").open("r+b", buffering=0) as screen:
    status = subprocess.run(command, shell=True, stdout=screen, stderr=screen, check=False).returncode
    shown, count = ctypes.create_unicode_buffer(20_000), wintypes.DWORD()
    handle = wintypes.HANDLE(msvcrt.get_osfhandle(screen.fileno()))
    assert kernel.ReadConsoleOutputCharacterW(handle, shown, len(shown) - 1, 0, ctypes.byref(count))
Path(file).write_text(shown[: count.value], encoding="utf-8")
sys.exit(status)
