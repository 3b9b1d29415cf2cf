"""The `polewright` command. Qt loads only when a window is wanted."""

from __future__ import annotations

import argparse
import io
import logging
import os
import sys
from contextlib import redirect_stderr
from itertools import combinations
from pathlib import Path

from engine.basics.logs import log_path, start_logging, trace_crashes
from engine.basics.version import __version__
from gui.app.console import show_message, spell_missing_letters
from gui.app.loading import prepare_to_load

COMMANDS = """commands:
  polewright [PROJECT]      open the window
  polewright run PROJECT    run every study with no window (see polewright run --help)
  polewright import FILE OUT.polewright
                            make a project from a SPIDAcalc job
  polewright self-test      run and export every example in an offscreen window"""


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    spell_missing_letters()
    start_logging()
    trace_crashes()
    if sys.stderr is not None:
        return _command(arguments)
    # pythonw has no console, so what a failure would print there is shown in a box.
    status = 1
    try:
        with redirect_stderr(io.StringIO()) as said:
            status = _command(arguments)
    finally:
        if status and said.getvalue():
            show_message(said.getvalue())
    return status


def _command(arguments: list[str]) -> int:
    try:
        if arguments[:1] == ["run"]:
            return _run(arguments[1:])
        if arguments[:1] == ["import"]:
            return _import(arguments[1:])
        if arguments[:1] == ["self-test"]:
            argparse.ArgumentParser("polewright self-test").parse_args(arguments[1:])
            from gui.app.self_test import self_test

            return self_test()
        return _open_window(arguments)
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # What was reading the output has had enough. Python would complain again as it flushes on the way out.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except Exception as error:
        logging.getLogger(__name__).exception("Polewright %s could not go on", __version__)
        advice = " Installing it again may put that right." * isinstance(error, ImportError)
        cause = f"{type(error).__name__}: {str(error)[:500]}"
        print(f"Polewright could not go on ({cause}).{advice}\nThe details are in {log_path()}", file=sys.stderr)
        return 1


def _run(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "polewright run",
        description="Run every study in a project.",
        epilog="Exit status: 0 all ran, 1 a study or an export failed, 2 the project could not be read.",
        allow_abbrev=False,
    )
    parser.add_argument("project", type=Path, help="a .polewright file")
    parser.add_argument("--json", action="store_true", help="print the results as JSON, in SI base units")
    parser.add_argument("--excel", type=Path, metavar="OUT.xlsx", help="write the workbook")
    parser.add_argument("--pdf", type=Path, metavar="OUT.pdf", help="write the calculation report")
    parser.add_argument("--geojson", type=Path, metavar="OUT.geojson", help="write a fleet's poles as a map layer")
    parser.add_argument("--units", choices=("us", "si"), default="us", help="units of the summary and the exports")
    options = parser.parse_args(arguments)
    targets = [(name, path.resolve()) for name in ("excel", "pdf", "geojson") if (path := getattr(options, name))]
    for (one, first), (other, second) in combinations(targets, 2):
        if first == second:
            parser.error(f"--{one} and --{other} name the same file")
    from engine.basics.locale import Conventions, system_currency, use_conventions
    from engine.cli import run_command
    from engine.exports.geojson import write_geojson
    from engine.exports.writers import write_excel
    from gui.app.batch_pdf import write_pdf_offscreen

    use_conventions(Conventions(currency=system_currency()))
    wanted = ((options.excel, write_excel), (options.pdf, write_pdf_offscreen), (options.geojson, write_geojson))
    return run_command(options.project, options.json, [(path, write) for path, write in wanted if path], options.units)


def _import(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "polewright import",
        description="Make a project from a SPIDAcalc job, with a Pole loading study for each design.",
        epilog="Exit status: 0 all can run, 1 a study needs more or the project was not written, 2 the file could not "
        "be read.",
        allow_abbrev=False,
    )
    parser.add_argument("file", type=Path, help="a SPIDAcalc project: .json, or .exchange.spida")
    parser.add_argument("project", type=Path, metavar="OUT.polewright", help="the project to write")
    parser.add_argument("--replace", action="store_true", help="write over OUT.polewright if it exists")
    options = parser.parse_args(arguments)
    from engine.cli import import_command

    return import_command(options.file, options.project, options.replace)


def _open_window(arguments: list[str]) -> int:
    parser = argparse.ArgumentParser(
        "polewright", epilog=COMMANDS, formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("project", type=Path, nargs="?", help="a .polewright file to open")
    parser.add_argument("--version", action="version", version=f"Polewright {__version__}")
    options = parser.parse_args(arguments)
    prepare_to_load()
    from gui.app.application import run_window

    return run_window(options.project)
