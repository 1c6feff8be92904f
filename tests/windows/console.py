"""Runs a command line in this process's console, set to code page 850, and writes down what that shows.

Usage: python console.py COMMAND FILE
"""

import ctypes
import msvcrt
import os
import subprocess
import sys
from ctypes import wintypes
from pathlib import Path

command, file = sys.argv[1:]
kernel = ctypes.WinDLL("kernel32")
assert kernel.SetConsoleCP(850)
assert kernel.SetConsoleOutputCP(850)
screen = os.open("CONOUT$", os.O_RDWR)
status = subprocess.run(command, shell=True, stdout=screen, stderr=screen, check=False).returncode
shown, count = ctypes.create_unicode_buffer(20_000), wintypes.DWORD()
handle = wintypes.HANDLE(msvcrt.get_osfhandle(screen))
assert kernel.ReadConsoleOutputCharacterW(handle, shown, len(shown) - 1, 0, ctypes.byref(count))
Path(file).write_text(shown[: count.value], encoding="utf-8")
sys.exit(status)
