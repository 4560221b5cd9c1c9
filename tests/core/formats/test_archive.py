import stat
import zipfile

import pytest

from gaitcore.errors import FormatError
from gaitcore.formats.archive import unpack
from gaitcore.recording import Limits

LINK = zipfile.ZipInfo("link.csv")
LINK.external_attr = (stat.S_IFLNK | 0o777) << 16


def zipped(tmp_path, *names, change=bytes):
    path = tmp_path / "study.zip"
    with zipfile.ZipFile(path, "w") as archive:
        for name in names:
            archive.writestr(name, "0123456789")
    path.write_bytes(change(path.read_bytes()))
    return path


def directory_field(offset, value):
    def change(data):
        at = data.rindex(b"PK\x01\x02") + offset
        return data[:at] + value + data[at + len(value) :]

    return change


def test_it_unpacks_windows_paths_and_unmarked_names_without_the_litter(tmp_path):
    names = "Sub01\\Data\\a.csv", "EtXX.csv", "pi#u.csv", "__MACOSX/._a.csv", "~$a.xlsx"
    path = zipped(
        tmp_path, *names, change=lambda data: data.replace(b"EtXX", "Età".encode()).replace(b"i#u", b"i\x97u")
    )
    out = tmp_path / "out"
    unpack(path, out, Limits())
    assert {p.relative_to(out).as_posix() for p in out.rglob("*.*")} == {"Sub01/Data/a.csv", "Età.csv", "piùu.csv"}


@pytest.mark.parametrize(
    ("name", "change", "limits", "message"),
    [
        ("../b.csv", bytes, Limits(), "leads out"),
        ("x\\..\\..\\b.csv", bytes, Limits(), "leads out"),
        ("C:/b.csv", bytes, Limits(), "leads out"),
        (LINK, bytes, Limits(), "is a link"),
        ("a/a.csv/b.csv", bytes, Limits(), "cannot be unpacked"),
        ("b.csv", bytes, Limits(unpacked_files=1), "limit of 1 files"),
        ("b.csv", bytes, Limits(unpacked_bytes=19), "limit of 19 bytes"),
        ("b.csv", directory_field(8, b"\x01"), Limits(), "password"),
        ("b.csv", directory_field(24, b"\x02"), Limits(unpacked_bytes=19), "damaged"),
        ("b.csv", lambda data: data[:-30], Limits(), "cut short"),
    ],
)
def test_a_refused_archive_leaves_nothing_behind(tmp_path, name, change, limits, message):
    path = zipped(tmp_path, "a/a.csv", name, change=change)
    with pytest.raises(FormatError, match=message):
        unpack(path, tmp_path / "out", limits)
    assert list(tmp_path.iterdir()) == [path]
