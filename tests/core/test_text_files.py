import os
import stat

import pytest

from tbfsearch import InputError
from tbfsearch.core._files import MAX_BYTES, content_lines, read_text, write_file

TEXT = "# Vasić\n1 0\n0 1\n"


@pytest.mark.parametrize("end", ["\n", "\r\n", "\r", "\r\r\n"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_encodings_and_line_ends(tmp_path, encoding, end):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", end).encode(encoding))
    assert read_text(tmp_path / "f") == TEXT


@pytest.mark.parametrize(("comment", "encoding"), [("é", "cp1252"), ("код", "cp1251"), ("符号", "shift_jis")])
def test_a_legacy_code_page_leaves_the_numbers_alone(tmp_path, comment, encoding):
    (tmp_path / "f").write_bytes(f"# {comment}\n1 0\n".encode(encoding))
    assert list(content_lines(read_text(tmp_path / "f"))) == [(2, "1 0")]


def test_content_lines():
    text = "% a\n\n 1 0 # b\n;;\n// c\n#N/A,1\n```\n"
    assert list(content_lines(text)) == [(3, "1 0"), (6, "#N/A,1")]


def test_unreadable_files(tmp_path):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path)
    (tmp_path / "f").write_bytes(TEXT.encode("utf-16")[:-1])
    with pytest.raises(InputError, match="line 3: is damaged UTF-16"):
        read_text(tmp_path / "f")
    os.truncate(tmp_path / "f", MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit of 256 MiB"):
        read_text(tmp_path / "f")


def test_writing_keeps_a_link_and_permissions(tmp_path):
    write_file(tmp_path / "new" / "real", "old")
    (tmp_path / "new" / "real").chmod(0o640)
    (tmp_path / "link").symlink_to("new/real")
    write_file(tmp_path / "link", "fresh")
    assert (tmp_path / "link").is_symlink()
    assert [(f.read_text(), stat.S_IMODE(f.stat().st_mode)) for f in (tmp_path / "new").iterdir()] == [("fresh", 0o640)]


def test_writing_to_standard_output(capfd):
    os.write(1, b"before ")
    write_file("/dev/stdout", "after")
    assert capfd.readouterr().out == "before after"


def test_writing_over_a_folder_is_refused(tmp_path):
    with pytest.raises(InputError, match="cannot be written"):
        write_file(tmp_path, "x")


def test_a_file_that_a_reader_has_open_on_windows_is_replaced_once_it_is_free(tmp_path, monkeypatch):
    refusals = [PermissionError(13, "Access is denied")] * 3

    def replace(draft, target):
        if refusals:
            raise refusals.pop()
        os.replace(draft, target)

    write_file(tmp_path / "f", "old")
    monkeypatch.setattr("pathlib.Path.replace", replace)
    monkeypatch.setattr("tbfsearch.core._files.SHARING_SECONDS", 0)
    with pytest.raises(InputError, match="Access is denied"):
        write_file(tmp_path / "f", "new")
    assert read_text(tmp_path / "f") == "old"
    monkeypatch.setattr("tbfsearch.core._files.SHARING_SECONDS", 10)
    write_file(tmp_path / "f", "new")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["new"]
