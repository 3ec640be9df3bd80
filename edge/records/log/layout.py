"""How our messages are laid out in MCAP's records.

The stock writer can neither flush a chunk on demand nor compress hard, so we put its records
together ourselves.
"""

import zlib
from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import BinaryIO

import zstandard
from mcap import records
from mcap.data_stream import RecordBuilder

from edge.records.log.messages import TOPICS, Message
from edge.records.log.scanning import MAGIC, MESSAGE, RECORD
from edge.records.log.schemas import schema

CHANNEL_IDS = {topic: number for number, topic in enumerate(TOPICS, 1)}
CHUNK_BYTES = 512 * 1024  # two to twelve minutes, which is what one bad sector then costs
QUICK = zstandard.ZstdCompressionParameters.from_level(1, source_size=8192)
# Columns of digits want short matches and the optimal parser, but no deep search: this packs as
# well as level 16 in a third of the time.
THOROUGH = zstandard.ZstdCompressionParameters(
    strategy=zstandard.STRATEGY_BTOPT,
    window_log=19,
    hash_log=16,
    chain_log=16,
    search_log=1,
    min_match=3,
    target_length=32,
)


def serialised(*items: records.McapRecord) -> bytes:
    builder = RecordBuilder()
    for item in items:
        item.write(builder)
    return builder.end()  # type: ignore[no-untyped-call]


BEGINNING = MAGIC + serialised(records.Header(profile="", library="keelwatch"))
UNINDEXED_ENDING = serialised(records.DataEnd(0), records.Footer(0, 0, 0)) + MAGIC


def declarations() -> bytes:
    """Every schema, then every channel."""
    schemas, channels = [], []
    for topic, number in CHANNEL_IDS.items():
        name, encoding, content = schema(topic)
        schemas.append(records.Schema(id=number, name=name, encoding=encoding, data=content))
        channels.append(
            records.Channel(
                id=number, topic=topic, message_encoding="json", metadata={}, schema_id=number
            )
        )
    return serialised(*schemas, *channels)


def chunk(
    messages: Sequence[Message], packer: zstandard.ZstdCompressor, before: bytes = b""
) -> records.Chunk:
    content = before + serialised(
        *(
            records.Message(
                channel_id=CHANNEL_IDS[message.topic],
                log_time=message.time_ns,
                publish_time=message.time_ns,
                sequence=message.sequence,
                data=message.data,
            )
            for message in messages
        )
    )
    return records.Chunk(
        compression="zstd",
        data=packer.compress(content),
        message_start_time=min(message.time_ns for message in messages),
        message_end_time=max(message.time_ns for message in messages),
        uncompressed_crc=zlib.crc32(content),
        uncompressed_size=len(content),
    )


class IndexedWriter:
    """A file with the indexes and statistics that viewers seek by."""

    def __init__(self, output: BinaryIO) -> None:
        self._output = output
        self._packer = zstandard.ZstdCompressor(compression_params=THOROUGH)
        self._pending: list[Message] = []
        self._pending_bytes = 0
        self._indexes: list[records.ChunkIndex] = []
        self.counts: Counter[int] = Counter()
        output.write(BEGINNING)

    def add(self, message: Message) -> None:
        self._pending.append(message)
        self._pending_bytes += len(message.data)
        self.counts[CHANNEL_IDS[message.topic]] += 1
        if self._pending_bytes >= CHUNK_BYTES:
            self._write_chunk()

    def finish(self) -> None:
        if self._pending:
            self._write_chunk()
        statistics = records.Statistics(
            attachment_count=0,
            channel_count=len(TOPICS),
            channel_message_counts=dict(self.counts),
            chunk_count=len(self._indexes),
            message_count=self.counts.total(),
            message_start_time=min((i.message_start_time for i in self._indexes), default=0),
            message_end_time=max((i.message_end_time for i in self._indexes), default=0),
            metadata_count=0,
            schema_count=len(TOPICS),
        )
        self._output.write(serialised(records.DataEnd(0)))
        footer = records.Footer(self._output.tell(), 0, 0)
        self._output.write(declarations() + serialised(statistics, *self._indexes, footer) + MAGIC)

    def _write_chunk(self) -> None:
        output, before = self._output, b"" if self._indexes else declarations()
        record, start = chunk(self._pending, self._packer, before), output.tell()
        length = output.write(serialised(record))
        places, offset = defaultdict(list), len(before)
        for message in self._pending:
            places[CHANNEL_IDS[message.topic]].append((message.time_ns, offset))
            offset += RECORD.size + MESSAGE.size + len(message.data)
        index_offsets = {}
        for channel, entries in places.items():
            index_offsets[channel] = output.tell()
            output.write(serialised(records.MessageIndex(channel_id=channel, records=entries)))
        self._indexes.append(
            records.ChunkIndex(
                chunk_length=length,
                chunk_start_offset=start,
                compression=record.compression,
                compressed_size=len(record.data),
                message_start_time=record.message_start_time,
                message_end_time=record.message_end_time,
                message_index_length=output.tell() - start - length,
                message_index_offsets=index_offsets,
                uncompressed_size=record.uncompressed_size,
            )
        )
        self._pending, self._pending_bytes = [], 0
