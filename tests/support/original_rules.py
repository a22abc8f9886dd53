"""What the PRO-2BOX 3.0 executable needs of a run folder, as found by running it."""

import re
from itertools import pairwise

from pro2box.formats.run_folder.file_lines import Layout
from pro2box.formats.run_folder.folder import read_folder

_UNREADABLE = {"D12", "D33", "D34"}  # binary catch or M, BAD.OUT, VPA-2BOX text


def assert_original_reads(folder):
    read = read_folder(folder / "control.txt", folder)
    assert not _UNREADABLE & set(re.findall(r"D\d+", " ".join(map(str, read.study.notes))))
    assert read.study.settings.edition.name == "3.0"
    texts = {
        role: line.path(folder) for role, line in read.control.files.items() if line.layout is Layout.TEXT
    }
    for role, path in {"control": folder / "control.txt", **texts}.items():
        *lines, end = path.read_bytes().split(b"\r\n")
        assert (end, any(b"\n" in line for line in lines)) == (b"", False), f"{path} must have CRLF"
        if role in ("control", "quota"):
            assert not any(b.startswith(b"#") and not a.strip() for a, b in pairwise(lines)), path
            assert all(re.match(rb"#|-?\d|\s*$", line) for line in lines), path
        else:  # no comment line at all, and the rows in order
            count = {"weight": 3, "catch": 3, "discard": 3}.get(role, 1)
            count = 2 if role in ("abundance", "fishing mortality", "vulnerability") else count
            keys = [[int(word) for word in line.split()[:count]] for line in lines]
            assert keys == sorted(keys), path
