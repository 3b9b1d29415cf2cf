"""`python installer/bootstrap.py package wheel|linux|windows`: builds one file in `dist/`."""

from __future__ import annotations

import argparse
import sys
import tempfile
from pathlib import Path

from installer.bootstrap import ROOT, SetupError
from installer.linux.build import build_deb
from installer.staging import build_wheel
from installer.windows.build import OFFICIAL_SHA256, build_installer


def main() -> int:
    parser = argparse.ArgumentParser("bootstrap.py package", description="Build one file in dist/.")
    targets = parser.add_subparsers(dest="target", required=True)
    targets.add_parser("wheel", help="a wheel for pip")
    targets.add_parser("linux", help="a .deb, on Debian or Ubuntu")
    windows = targets.add_parser("windows", help="a per-user installer, on Debian or Ubuntu")
    windows.add_argument("--sha256", default=OFFICIAL_SHA256, help="the zip's published hash, if it is not 3.13.7")
    python = windows.add_mutually_exclusive_group(required=True)
    python.add_argument("--python", type=Path, metavar="ZIP", help="the official 64-bit embeddable Python 3.13 zip")
    python.add_argument("--trial", action="store_true", help="use an unofficial copy of that zip; not for release")
    options, output = parser.parse_args(), ROOT / "dist"
    try:
        with tempfile.TemporaryDirectory(prefix="polewright-") as folder:
            output.mkdir(exist_ok=True)
            if options.target == "wheel":
                built = build_wheel(output)
            elif options.target == "linux":
                built = build_deb(Path(folder), output)
            else:
                built = build_installer(Path(folder), output, options.python, options.sha256)
    except (SetupError, OSError) as error:
        print(error, file=sys.stderr)
        return 1
    print(f"Built {built} ({built.stat().st_size / 1e6:.1f} MB)")
    return 0


if __name__ == "__main__":
    sys.exit(main())
