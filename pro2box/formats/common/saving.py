"""Force files to disk, so that a power cut cannot leave a name without its contents."""

import errno
import os
import threading
from pathlib import Path
from typing import BinaryIO

_PAUSE = 0.05  # seconds


class Saver:
    """Forcing is mostly waiting, so a thread does it while the files are still being written."""

    def __init__(self) -> None:
        self._streams: list[BinaryIO] = []
        self._saved: dict[BinaryIO, int] = {}  # bytes
        self._error: OSError | None = None
        self._stopped = threading.Event()
        self._thread = threading.Thread(target=self._keep_up, daemon=True)
        self._thread.start()

    def watch(self, path: Path) -> None:
        """The file may grow, but what it holds must not change."""
        self._streams.append(path.open("r+b", buffering=0))

    def finish(self) -> None:
        """Returns once every file is on disk."""
        self._stopped.set()
        self._thread.join()
        if self._error:
            raise self._error
        self._save_growth()
        self.close()

    def close(self) -> None:
        self._stopped.set()
        self._thread.join()
        for stream in self._streams:
            stream.close()

    def _keep_up(self) -> None:
        try:
            while not self._stopped.wait(_PAUSE):
                self._save_growth()
        except OSError as error:
            self._error = error

    def _save_growth(self) -> None:
        for stream in self._streams.copy():
            size = os.fstat(stream.fileno()).st_size
            if size != self._saved.get(stream):
                _force(stream)
                self._saved[stream] = size


def _force(stream: BinaryIO) -> None:
    try:
        os.fsync(stream.fileno())
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOTSUP):  # some network drives cannot do it
            raise
