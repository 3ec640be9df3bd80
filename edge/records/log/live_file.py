"""The log file being written. It is a whole MCAP file after every write, only without an index."""

import os
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

import zstandard

from edge.base.durable import sync_directory
from edge.records.log.layout import (
    BEGINNING,
    QUICK,
    UNINDEXED_ENDING,
    chunk,
    declarations,
    serialised,
)
from edge.records.log.messages import Message


class LiveFile:
    """Every method but `close` raises OSError when the card fails."""

    def __init__(self, path: Path, opening: Message) -> None:
        self.path, self.size = path, 0
        self.began_ns = opening.time_ns
        self._packer = zstandard.ZstdCompressor(compression_params=QUICK)
        self._descriptor = os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o644)
        try:
            self._write(BEGINNING + serialised(chunk([opening], self._packer, declarations())))
            sync_directory(path.parent)
        except OSError:
            self.close()
            with suppress(OSError):
                path.unlink()
            raise

    def append(self, messages: Sequence[Message]) -> None:
        """On the card when this returns."""
        self._write(serialised(chunk(messages, self._packer)))

    def is_deleted(self) -> bool:
        return os.fstat(self._descriptor).st_nlink == 0

    def close(self) -> None:
        with suppress(OSError):
            os.close(self._descriptor)

    def _write(self, content: bytes) -> None:
        # Over the old ending, with a new one behind it.
        rest, offset = content + UNINDEXED_ENDING, self.size
        while rest:
            written = os.pwrite(self._descriptor, rest, offset)
            rest, offset = rest[written:], offset + written
        os.fsync(self._descriptor)
        self.size += len(content)
