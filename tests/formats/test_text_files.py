"""Reading text, writing atomically and escaping for spreadsheets."""

import os
import stat

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cellassign_cli.errors import InputError
from cellassign_cli.formats.atomic import check_writable, write_text
from cellassign_cli.formats.spreadsheet_text import csv_text, escape_cell, unescape_cell
from cellassign_cli.formats.text import MAX_FILE_BYTES, decode, read_bytes, read_text

from support import needs_posix_files, needs_special_files, needs_windows

UNICODE = ["utf-8", "utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]


@pytest.mark.parametrize("encoding", UNICODE)
@pytest.mark.parametrize("mark", ["", "\ufeff"])
def test_every_unicode_form_and_line_end_reads_alike(encoding, mark):
    for end in ("\n", "\r\n", "\r"):
        data = f"{mark}東京,Süd{end}1,😀{end}".encode(encoding)
        assert decode(data, "f") == "東京,Süd\n1,😀\n"


def test_a_code_page_is_never_guessed_but_can_be_named():
    data = "a\nSüd".encode("cp1252")
    with pytest.raises(InputError, match="f: line 2: byte 0xFC is not UTF-8"):
        decode(data, "f")
    assert decode(data, "f", "cp1252") == "a\nSüd"
    with pytest.raises(InputError, match="unknown text encoding 'klingon'"):
        decode(data, "f", "klingon")


def test_unreadable_paths_name_the_cause(tmp_path):
    with pytest.raises(InputError, match=r"cannot read .*absent: No such file"):
        read_text(tmp_path / "absent")
    with pytest.raises(InputError, match="it is a folder"):
        read_text(tmp_path)


def test_size_limit_holds_for_files(tmp_path):
    path = tmp_path / "big"
    path.write_bytes(b"12345")
    assert read_bytes(path, limit=5) == b"12345"
    os.truncate(path, MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="larger than the limit of 512 MiB"):
        read_bytes(path)


@needs_special_files
def test_size_limit_holds_for_endless_streams():
    with pytest.raises(InputError, match="larger than the limit of 2 MiB"):
        read_bytes("/dev/zero", limit=2**21)


@needs_posix_files
def test_writing_keeps_the_link_and_the_mode_and_leaves_no_draft(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.write_text("old")
    real.chmod(0o640)
    link.symlink_to(real)
    check_writable(link)
    assert real.read_text() == "old"
    write_text(link, "new")
    assert link.is_symlink()
    assert (real.read_text(), stat.S_IMODE(real.stat().st_mode)) == ("new", 0o640)
    assert sorted(tmp_path.iterdir()) == [link, real]


@needs_special_files
def test_standard_output_is_appended_to(capfd):
    os.write(1, b"first ")
    write_text("/dev/stdout", "second")
    assert capfd.readouterr().out == "first second"


def test_unwritable_paths_are_refused(tmp_path):
    source = tmp_path / "in.json"
    source.touch()
    (tmp_path / "twin").hardlink_to(source)
    for path, cause in (
        (tmp_path, "it is a folder"),
        (tmp_path / "absent" / "out", "there is no folder"),
        (tmp_path / "twin", "overwrite the input"),
    ):
        with pytest.raises(InputError, match=cause):
            check_writable(path, [source])


def test_the_null_device_is_written_to_and_not_replaced(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    check_writable(os.devnull)
    write_text(os.devnull, "lost")
    assert (read_bytes(os.devnull), list(tmp_path.iterdir())) == (b"", [])


@needs_windows
@pytest.mark.parametrize("name", ["plan 10:30.csv", "best?.csv"])
def test_a_name_that_windows_bars_is_refused_before_the_work(name, tmp_path):
    with pytest.raises(InputError, match="Windows allows none of"):
        check_writable(tmp_path / name)


@given(st.text("'=+-@ \t\ra1", max_size=5))
def test_escaping_is_reversible_and_leaves_no_formula(text):
    assert unescape_cell(escape_cell(text)) == text
    assert not escape_cell(text).lstrip(" ").startswith(("=", "+", "-", "@"))


def test_csv_escapes_text_but_not_numbers():
    assert csv_text([["-1", -1.5, None, True], ["a;=b"]]) == '\'-1,-1.5,,true\n"a;=b"\n'
