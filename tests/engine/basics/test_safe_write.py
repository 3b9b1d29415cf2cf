import errno
import os
import subprocess
import sys
from pathlib import Path

import pytest

from engine.basics.drafts import clear_abandoned_drafts
from engine.basics.errors import WriteError
from engine.basics.safe_write import check_writable, replacing
from tests.support import ROOT


@pytest.fixture
def target(tmp_path):
    path = tmp_path / "book.xlsx"
    path.write_bytes(b"old")
    return path


def write(path, failure=None):
    with replacing(path) as stream:
        stream.write(b"new")
        if failure:
            raise failure


def assert_refused(target, words, failure=None):
    with pytest.raises(WriteError, match=words):
        write(target, failure)
    assert target.read_bytes() == b"old"
    assert not list(target.parent.glob("*.tmp"))


def test_a_full_disk_leaves_the_old_file(target):
    assert_refused(target, "disk is full", OSError(errno.ENOSPC, "No space"))


def test_a_read_only_file_is_not_replaced(target):
    target.chmod(0o444)
    assert_refused(target, "read-only")


def test_a_windows_lock_is_named(target, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    monkeypatch.setattr(Path, "replace", refuse)
    assert_refused(target, "locked")


@pytest.mark.skipif(os.name == "nt", reason="Windows enforces its own locks")
def test_a_libreoffice_lock_is_respected(target):
    target.with_name(".~lock.book.xlsx#").touch()
    assert_refused(target, "locked")


@pytest.mark.skipif(os.name == "nt", reason="links need a privilege on Windows")
def test_links_and_permissions_survive(target):
    target.chmod(0o640)
    link = target.with_name("link.xlsx")
    link.symlink_to(target)
    write(link)
    assert (link.is_symlink(), target.read_bytes(), target.stat().st_mode & 0o777) == (True, b"new", 0o640)


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(WriteError, match="folder does not exist"):
        write(tmp_path / "gone" / "book.xlsx")


def test_a_save_clears_the_draft_of_one_that_was_killed_long_ago(tmp_path):
    old, recent, other = (tmp_path / name for name in (".a[1].0123abcd.tmp", ".a[1].0123abce.tmp", ".a[1].mine.tmp"))
    for path in (old, recent, other):
        path.touch()
    for path in (old, other):
        os.utime(path, (0, 0))
    with replacing(tmp_path / "a[1]") as stream:
        stream.write(b"new")
    assert [path.exists() for path in (old, recent, other)] == [False, True, True]


def refusing(monkeypatch, method, times):
    """As Windows does while another program holds a file."""
    real, tries = getattr(Path, method), []

    def refuse(path, *arguments, **options):
        if arguments != ("rb",) and options.get("mode") != "rb" and "book" in path.name and len(tries) < times:
            tries.append(path)
            raise PermissionError(errno.EACCES, "The process cannot access the file")
        return real(path, *arguments, **options)

    monkeypatch.setattr(Path, method, refuse)
    return tries


def test_a_workbook_open_in_excel_is_noticed_before_any_work(target, monkeypatch):
    refusing(monkeypatch, "open", 1000)
    with pytest.raises(WriteError, match="Excel"):
        check_writable(target)


@pytest.mark.parametrize("method", ["open", "replace"])
def test_a_scanner_that_holds_the_file_for_a_moment_does_not_fail_the_save(target, monkeypatch, method):
    tries = refusing(monkeypatch, method, 3)
    write(target)
    assert (len(tries), target.read_bytes()) == (3, b"new")


def test_the_draft_of_a_killed_save_is_cleared_by_the_next_save_of_any_file(target, tmp_path_factory, home):
    script = f"""
import os, pathlib
from engine.basics.safe_write import replacing
with replacing(pathlib.Path({str(target)!r})) as stream:
    os._exit(9)
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=ROOT).returncode == 9
    assert len(list(target.parent.iterdir())) == 2
    write(tmp_path_factory.mktemp("elsewhere") / "other.xlsx")
    assert (list(target.parent.iterdir()), target.read_bytes()) == ([target], b"old")
    assert not list((home / "drafts").iterdir())


def test_a_draft_that_is_being_written_is_left_alone(target):
    with replacing(target) as stream:
        stream.write(b"new")
        clear_abandoned_drafts()
    assert target.read_bytes() == b"new"


def test_a_note_can_name_nothing_but_its_own_draft(target, home):
    (home / "drafts").mkdir()
    (home / "drafts" / "0123abcd").write_text(str(target))
    clear_abandoned_drafts()
    assert target.exists()


def test_a_save_needs_no_folder_of_the_users_own(target, monkeypatch):
    monkeypatch.setenv("POLEWRIGHT_HOME", str(target / "impossible"))
    write(target)
    assert target.read_bytes() == b"new"
