import errno
import os
from pathlib import Path

import pytest

from engine.basics.errors import WriteError
from engine.basics.safe_write import replacing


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
