"""Small helpers for editing inputs and looking at results."""

import csv
import ctypes
import re
import shutil
import sys

import numpy as np

PRO2BOX = [sys.executable, "-m", "pro2box"]
ON_WINE = sys.platform == "win32" and hasattr(ctypes.cdll.ntdll, "wine_get_version")


def edit(path, pattern, replacement, count=1):
    """A regular-expression edit that must change something. `^` and `$` match at each line."""
    text = path.read_text(encoding="utf-8")
    changed = re.sub(pattern, replacement, text, count=count, flags=re.MULTILINE)
    assert changed != text, f"{pattern} is not in {path.name}"
    path.write_text(changed, encoding="utf-8")


def set_item(control, remark, value):
    """Replace the values on the line of a simulated control file whose remark starts so."""
    edit(control, rf"^[^#\n]*?  ({re.escape(remark)})", rf"{value}  \1")


def line_of(path, text):
    return next(n for n, line in enumerate(path.read_text(encoding="utf-8").splitlines(), 1) if text in line)


def result_files(folder):
    """The bytes of the original's result files, by name."""
    names = [path for path in folder.iterdir() if path.suffix in (".OUT", ".STA") and "AA." not in path.name]
    return {path.name: path.read_bytes() for path in names}


def all_files(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def copy_folder(source, target):
    """A writable copy."""
    shutil.copytree(source, target, copy_function=shutil.copyfile)
    target.chmod(0o755)
    return target


def table(path, skip=0):
    return np.loadtxt(path, skiprows=skip, ndmin=2)


def csv_rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))
