import pytest

from derivations.files.text import read_text, write_file
from symbolic.errors import InputError

TEXT = 'title = "Größe à café – 2 × 3"\nx = 1\n'


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_text_is_the_same_however_it_was_saved(tmp_path, encoding, line_end):
    (tmp_path / "f").write_bytes(TEXT.replace("\n", line_end).encode(encoding))
    assert read_text(tmp_path / "f") == TEXT


def test_one_windows_byte_in_a_utf8_file(tmp_path):
    (tmp_path / "f").write_bytes("θ caf".encode() + b"\xe9")
    assert read_text(tmp_path / "f") == "θ café"


@pytest.mark.parametrize(
    ("text", "encoding"), [("спрос", "cp1251"), ("2*θ", "cp1253"), ("تقاضا", "cp1256"), ("需求率", "gbk")]
)
def test_another_code_page_is_named_as_the_cause(tmp_path, text, encoding):
    (tmp_path / "f").write_bytes(f"a\r\nb = '{text}'".encode(encoding))
    with pytest.raises(InputError, match=r"(?s)line 2: .*code page.*Save the file as UTF-8"):
        read_text(tmp_path / "f")


@pytest.mark.parametrize(
    ("data", "cause"), [(b"PK\x03\x04", "workbook"), (b"\xff\xfea", "UTF-16"), (b"x" * 11, "larger than 10")]
)
def test_other_files_are_refused(tmp_path, data, cause):
    (tmp_path / "f").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_text(tmp_path / "f", limit=10)


def test_a_failed_write_keeps_the_old_file_and_leaves_nothing_else(tmp_path, monkeypatch):
    def full(source, target):
        raise OSError(28, "No space left on device")

    write_file(tmp_path / "f", "old θ")
    monkeypatch.setattr("os.replace", full)
    with pytest.raises(InputError, match="No space"):
        write_file(tmp_path / "f", "new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == ["old θ".encode()]
