"""Write a set of files so that a failure leaves the earlier ones as they were, and none half written."""

import errno
import os
import shutil
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import BinaryIO
from weakref import WeakSet

from pro2box.core.errors import InputError, Pro2boxError, Problem, refusal
from pro2box.formats.common.inputs import fold
from pro2box.formats.common.recognise import head, may_replace
from pro2box.formats.common.saving import Saver

STAGE = ".pro2box-partial"
# While old and new files may be mixed, the stage holds a marker named after the set's last file.
_SWAPPING = "swapping-"
# PRO-2BOX replaces whatever has the name of one of its results, and scripts rely on that.
_ORIGINAL_SUFFIXES = (".OUT", ".STA")
_UNCHANGED = "The earlier results are as they were."


class Stage:
    """A hidden folder, beside the results, in which the new ones are written."""

    def __init__(self, folder: Path, inputs: Iterable[Path], saver: Saver) -> None:
        self.folder, self._inputs, self._saver = folder, list(inputs), saver
        self._new, self._old = folder / STAGE / "new", folder / STAGE / "old"
        self._existing = {fold(entry.name): entry.name for entry in folder.iterdir()}
        self._names: list[str] = []
        self._streams: WeakSet[BinaryIO] = WeakSet()
        self._is_abandoned = False

    def open(self, name: str) -> BinaryIO:
        if source := self._input_called(name):
            remedy = "Rename the input, or send the results elsewhere."
            raise refusal(f"this input would be overwritten by the result {name}", remedy, str(source))
        self._names.append(name)
        stream = self._stream(name)
        self._saver.watch(self._new / name)
        return stream

    def _input_called(self, name: str) -> Path | None:
        # Names are compared as Windows would, so that the folder stays safe when it is copied there.
        for source in self._inputs:
            if fold(source.name) == fold(name) and source.parent.samefile(self.folder):
                return source
        is_taken = fold(name) in self._existing and (self.folder / name).exists()
        return self._inputs_by_number.get(_file_number(self.folder / name)) if is_taken else None

    @cached_property
    def _inputs_by_number(self) -> dict[tuple[int, int], Path]:
        """To know an input under another name, through a link. Some network drives number every file 0."""
        numbers = {_file_number(source): source for source in self._inputs if source.exists()}
        return {number: source for number, source in numbers.items() if number[1]}

    def append(self, name: str) -> BinaryIO:
        """Like `open`, but goes on from what this stage already holds of the file."""
        return self._stream(name) if name in self._names else self.open(name)

    def _stream(self, name: str) -> BinaryIO:
        stream = (self._new / name).open("ab")
        self._streams.add(stream)
        if self._is_abandoned:
            stream.close()
        return stream

    def abandon(self) -> None:
        """Makes another thread's next write fail, so that a run that was stopped need not wait for it."""
        self._is_abandoned = True
        for stream in list(self._streams):
            with suppress(OSError):
                stream.close()

    def write(self, name: str, data: bytes | Iterable[bytes]) -> None:
        """The whole file, or one piece of it after another."""
        with self.open(name) as stream:
            stream.writelines([data] if isinstance(data, bytes) else data)

    def written(self) -> list[Path]:
        return [self._new / name for name in sorted(self._names)]

    def prepare(self) -> None:
        for part in (self._new, self._old):
            shutil.rmtree(part, ignore_errors=True)
            part.mkdir()

    def commit(self) -> None:
        """Move the files into place in the order written, and move the old ones back if that fails."""
        if not self._names:
            return
        self.refuse_foreign(name for name in self._names if not name.endswith(_ORIGINAL_SUFFIXES))
        for name in self._names:
            _require_replaceable(self.folder / name)
        self._saver.finish()
        marker, moved = self.folder / STAGE / (_SWAPPING + self._names[-1]), []
        was_mixed = marker.exists()
        marker.touch()
        try:
            for name in self._names:
                moved.append(name)
                self._keep_old(name)
                (self._new / name).replace(self.folder / name)
        except BaseException:
            for name in moved:
                if os.path.lexists(self._old / name):
                    with suppress(PermissionError):  # the file in use, which was never replaced
                        (self._old / name).replace(self.folder / name)
                elif not (self._new / name).exists():
                    (self.folder / name).unlink()
            if not was_mixed:
                marker.unlink()
            raise
        marker.unlink()

    def refuse_foreign(self, names: Iterable[str]) -> None:
        """Refuse to give any of these names to a staged file if a file of the user's has it."""
        taken = [name for name in names if (self.folder / name).is_file()]
        _refuse_foreign({self.folder / name: head(self._new / name) for name in taken})

    def _keep_old(self, name: str) -> None:
        target = self.folder / name
        if target.exists():
            try:
                (self._old / name).hardlink_to(target)
            except (OSError, NotImplementedError):  # memory sticks and some network drives have no links
                target.replace(self._old / name)


def _refuse_foreign(starts: Mapping[Path, bytes]) -> None:
    cause = (
        "this file would be overwritten, and it has been edited or is not an earlier result of the same kind"
    )
    remedy = (
        "Send the results elsewhere. Or, unless it is an input, rename or delete it. Nothing was changed."
    )
    if foreign := [path for path, start in starts.items() if not may_replace(path, start)]:
        raise InputError(*(Problem(str(path), None, cause, remedy) for path in foreign))


def require_free(starts: Mapping[Path, bytes]) -> None:
    """Find out before a long job whether results that start with these bytes may have these names."""
    try:
        taken = {path: start for path, start in starts.items() if path.is_file()}
        _refuse_foreign(taken)
        for path in taken:
            _require_replaceable(path)
    except OSError as error:
        raise Pro2boxError(_explain(error, next(iter(starts)).parent)) from None


def _file_number(path: Path) -> tuple[int, int]:
    status = path.stat()
    return status.st_dev, status.st_ino


def _require_replaceable(target: Path) -> None:
    """Windows will not replace a file that Excel or R holds open; find out before anything is moved."""
    if target.exists():
        target.open("r+b").close()
        if sys.platform == "win32":
            target.rename(target)


def was_interrupted(folder: Path, last_name: str) -> bool:
    """True if a run was killed while it moved its results into place, so that two runs' files may be mixed."""
    return (folder / STAGE / (_SWAPPING + last_name)).exists()


@contextmanager
def staged(folder: Path, inputs: Iterable[Path] = ()) -> Iterator[Stage]:
    """Files opened on the stage get their final names in `folder` only when the block ends without error."""
    try:
        with _exclusive(folder), closing(Saver()) as saver:
            stage = Stage(folder, inputs, saver)
            stage.prepare()
            yield stage
            stage.commit()
    except OSError as error:
        raise Pro2boxError(_explain(error, folder.absolute())) from None


@contextmanager
def _exclusive(folder: Path) -> Iterator[None]:
    """Hold the stage, and clear it afterwards. The system frees the lock of a process that is killed."""
    root, lock, is_ours = folder / STAGE, None, None
    made = [each for each in (folder, *folder.parents) if not os.path.lexists(each)]
    try:
        root.mkdir(parents=True, exist_ok=True)
        lock = (root / "lock").open("ab")
        is_ours = _try_lock(lock)
        if not is_ours:
            raise Pro2boxError(
                f"{folder}: another pro2box is writing its results here. Wait until it has finished."
            )
        yield
    finally:
        with suppress(OSError):
            with lock or (root / "lock").open("ab") as lock:
                if is_ours is None:  # Ctrl-C came before the lock was tried
                    is_ours = _try_lock(lock)
                if is_ours:
                    for part in ("new", "old"):
                        shutil.rmtree(root / part, ignore_errors=True)
            if is_ours:
                (root / "lock").unlink()
                root.rmdir()
                # A failure leaves no empty folder behind. With results in it, this fails.
                for each in made:
                    each.rmdir()


def _try_lock(stream: BinaryIO) -> bool:
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(stream.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except (BlockingIOError, PermissionError):
        return False
    except OSError:  # a cluster file system without locks
        pass
    return True


def _explain(error: OSError, folder: Path) -> str:
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return f"{folder}: there is no space for the results ({error.strerror}). Free some disk space. {_UNCHANGED}"
    path = Path(error.filename2 or error.filename or folder)
    if STAGE in path.parts:
        path = folder / path.name if path.parent.name in ("new", "old") else folder
    if isinstance(error, PermissionError) and path.is_file():
        return f"{path}: another program holds this file open, or it is read-only. Close it and run again. {_UNCHANGED}"
    return f"{path}: cannot be written ({error.strerror}). {_UNCHANGED}"


def write_file(path: Path, data: bytes | Iterable[bytes], inputs: Iterable[Path] = ()) -> None:
    if path.exists() and not path.is_file():  # a pipe or a device, which must not be replaced
        with path.open("wb") as stream:
            stream.writelines([data] if isinstance(data, bytes) else data)
        return
    if path.is_symlink():
        path = path.resolve()
    with staged(path.parent, inputs) as stage:
        stage.write(path.name, data)
        stage.refuse_foreign([path.name])  # the user chose this name, so it may be any file's
