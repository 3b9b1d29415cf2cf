"""`python user_path.py add|remove FOLDER` edits the user's PATH. The installer runs it.

NSIS cuts strings at 1,024 characters, so it would destroy a long PATH.
"""

from __future__ import annotations

import sys


def edited(path: str, folder: str, is_wanted: bool) -> str:
    """Every other entry is kept exactly as it is."""
    entries = path.split(";") if path else []
    others = [entry for entry in entries if entry.rstrip("\\").casefold() != folder.rstrip("\\").casefold()]
    if not is_wanted:
        return ";".join(others)
    return path if others != entries else ";".join([*entries, folder])


if __name__ == "__main__" and sys.platform == "win32":
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            before, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            before, kind = "", winreg.REG_EXPAND_SZ
        if after := edited(before, sys.argv[2], sys.argv[1] == "add"):
            winreg.SetValueEx(key, "Path", 0, kind, after)
        elif before:
            winreg.DeleteValue(key, "Path")
