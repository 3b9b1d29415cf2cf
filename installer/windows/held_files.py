"""Tries saving against Windows's own locks. Run it with an installation's Python, in a scratch folder."""

from __future__ import annotations

import _winapi
import subprocess
import sys
import threading
from pathlib import Path

from engine.basics.drafts import clear_abandoned_drafts
from engine.basics.errors import WriteError
from engine.basics.safe_write import check_writable, replacing

assert sys.platform == "win32"
SHARE_READ = 1
KILLED = """import os, pathlib
from engine.basics.safe_write import replacing
with replacing(pathlib.Path("held.xlsx")): os._exit(9)"""

target = Path("held.xlsx")
target.write_bytes(b"old")
# As Excel holds a workbook: others may only read it.
handle = _winapi.CreateFile(str(target), _winapi.GENERIC_READ, SHARE_READ, 0, _winapi.OPEN_EXISTING, 0, 0)
try:
    check_writable(target)
    sys.exit("The lock was not noticed.")
except WriteError as error:
    print(error)
threading.Timer(0.3, _winapi.CloseHandle, [handle]).start()
with replacing(target) as stream:
    stream.write(b"new")
    clear_abandoned_drafts()
assert target.read_bytes() == b"new"
subprocess.run([sys.executable, "-c", KILLED])
assert list(Path().glob(".held*"))
clear_abandoned_drafts()
assert not list(Path().glob(".held*"))
print("Passed.")
