"""Reads an MCAP file by walking its records, so that one without an index or an end still gives all that is intact."""

import struct
import zlib
from collections.abc import Collection, Iterator
from functools import partial
from io import BytesIO
from pathlib import Path
from typing import IO, Any, NamedTuple

import lz4.frame
import zstandard
from mcap.data_stream import ReadDataStream
from mcap.exceptions import McapError
from mcap.opcode import Opcode
from mcap.records import Channel, Metadata, Schema, Statistics

from lanewarden_lab.bags.storage import Record, Run, Storage, Topic, full_type_name, merge_runs

MAGIC = b"\x89MCAP0\r\n"
MAX_CHUNK_BYTES = 1 << 30

_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE = struct.Struct("<HIQQ")  # channel, sequence, log time, publish time
_CHUNK = struct.Struct("<QQQII")  # start time, end time, size unpacked, checksum, length of the compression's name
_LENGTH_BYTES = 8
_DESCRIPTIONS: dict[int, Any] = {
    Opcode.SCHEMA: Schema,
    Opcode.CHANNEL: Channel,
    Opcode.METADATA: Metadata,
    Opcode.STATISTICS: Statistics,
}
_UNREADABLE = (McapError, struct.error, ValueError, RuntimeError, OverflowError, zstandard.ZstdError)


class _Span(NamedTuple):
    opcode: int
    offset: int
    length: int
    whole: bool


class McapFile(Storage):
    def __init__(self, path: Path) -> None:
        super().__init__(path)
        self._size = path.stat().st_size
        self._schemas: dict[int, Schema] = {}
        self._channels: dict[int, Channel] = {}
        self._used: set[int] = set()
        self._chunks: list[tuple[int, _Span]] = []
        self._has_loose_messages = False
        self._times: tuple[int, int] | None = None
        with path.open("rb") as file:
            self._scan(file)
        self.start_ns, self.end_ns = self._times or (0, 0)
        self._topics = {key: self._topic(channel) for key, channel in self._channels.items() if key in self._used}
        self.topics = list(self._topics.values())

    def records(self, names: Collection[str]) -> Iterator[Record]:
        wanted = {key: topic for key, topic in self._topics.items() if topic.name in names}
        with self.path.open("rb") as file:
            runs: list[Run] = [
                (start, partial(self._chunk_records, file, span, wanted)) for start, span in self._chunks
            ]
            if self._has_loose_messages:
                runs.append((0, partial(_messages, file, len(MAGIC), self._size, wanted)))
            yield from merge_runs(runs if wanted else ())

    def _scan(self, file: IO[bytes]) -> None:
        """Find the chunks and the topics. The chunks are unpacked for it only where the summary is missing."""
        ended = False
        for span in _spans(file, len(MAGIC), self._size):
            ended = ended or span.opcode == Opcode.FOOTER
            self._has_loose_messages |= span.opcode == Opcode.MESSAGE
            if span.opcode == Opcode.CHUNK and span.length >= _CHUNK.size:
                start, end = _CHUNK.unpack(_read(file, span, _CHUNK.size))[:2]
                self._chunks.append((start, span))
                if end:
                    self._cover(start, end)
            else:
                self._learn(file, span)
        if not ended:
            self.damage = "is cut off"
        described = self._used <= self._channels.keys() and all(
            channel.schema_id in self._schemas for channel in self._channels.values()
        )
        if not (ended and self._used and described):
            for _, span in self._chunks:
                content = self._unpack(file, span)
                inner = BytesIO(content)
                for inner_span in _spans(inner, 0, len(content)):
                    self._learn(inner, inner_span)

    def _learn(self, file: IO[bytes], span: _Span) -> None:
        if not span.whole:
            return
        if span.opcode == Opcode.MESSAGE and span.length >= _MESSAGE.size:
            channel, _, time_ns, _ = _MESSAGE.unpack(_read(file, span, _MESSAGE.size))
            self._used.add(channel)
            self._cover(time_ns, time_ns)
        if span.opcode not in _DESCRIPTIONS:
            return
        try:
            record = _DESCRIPTIONS[span.opcode].read(ReadDataStream(BytesIO(_read(file, span))))
        except _UNREADABLE:
            self.damage = "has a damaged record"
            return
        if isinstance(record, Schema):
            self._schemas[record.id] = record
        elif isinstance(record, Channel):
            self._channels[record.id] = record
        elif isinstance(record, Metadata):
            self.metadata[record.name] = record.metadata
        else:
            self._used.update(key for key, count in record.channel_message_counts.items() if count)

    def _cover(self, start: int, end: int) -> None:
        first, last = self._times or (start, end)
        self._times = (min(first, start), max(last, end))

    def _topic(self, channel: Channel) -> Topic:
        schema = self._schemas.get(channel.schema_id)
        definition = schema.data.decode(errors="replace") if schema and schema.encoding.endswith("msg") else ""
        kind = full_type_name(schema.name) if schema else "no type"
        return Topic(channel.topic, kind, channel.message_encoding, definition)

    def _chunk_records(self, file: IO[bytes], span: _Span, wanted: dict[int, Topic]) -> list[Record]:
        content = self._unpack(file, span)
        return sorted(_messages(BytesIO(content), 0, len(content), wanted), key=lambda record: record.time_ns)

    def _unpack(self, file: IO[bytes], span: _Span) -> bytes:
        """The records in a chunk; of one that is cut off, as many bytes as can be had; of a damaged one, none."""
        try:
            *_, size, checksum, name_length = _CHUNK.unpack(_read(file, span, _CHUNK.size))
            if max(size, span.length) > MAX_CHUNK_BYTES:
                raise ValueError(f"larger than {MAX_CHUNK_BYTES >> 20} MiB")
            body, name_end = _read(file, span), _CHUNK.size + name_length
            content = _decompress(body[_CHUNK.size : name_end].decode(), body[name_end + _LENGTH_BYTES :], size)
            if span.whole and (len(content) != size or checksum not in (0, zlib.crc32(content))):
                raise ValueError("wrong checksum")
        except _UNREADABLE as error:
            self.damage = self.damage or f"has a damaged chunk ({error})"
            return b""
        return content


def _decompress(compression: str, data: bytes, size: int) -> bytes:
    if compression == "zstd":
        return zstandard.ZstdDecompressor().stream_reader(data, read_across_frames=True).read(size)
    if compression == "lz4":
        return bytes(lz4.frame.LZ4FrameDecompressor().decompress(data, max_length=size))
    if compression:
        raise ValueError(f"unknown compression {compression[:20]!r}")
    return data[:size]


def _spans(file: IO[bytes], offset: int, size: int) -> Iterator[_Span]:
    """Where each record's body lies. Zeros, which a power loss leaves behind, end the walk."""
    while offset + _RECORD.size <= size:
        file.seek(offset)
        opcode, length = _RECORD.unpack(file.read(_RECORD.size))
        if opcode == 0:
            return
        offset += _RECORD.size
        yield _Span(opcode, offset, min(length, size - offset), offset + length <= size)
        offset += length


def _read(file: IO[bytes], span: _Span, length: int | None = None) -> bytes:
    file.seek(span.offset)
    return file.read(span.length if length is None else length)


def _messages(file: IO[bytes], offset: int, size: int, wanted: dict[int, Topic]) -> Iterator[Record]:
    for span in _spans(file, offset, size):
        if span.opcode == Opcode.MESSAGE and span.whole and span.length >= _MESSAGE.size:
            channel, _, time_ns, _ = _MESSAGE.unpack(_read(file, span, _MESSAGE.size))
            if channel in wanted:
                yield Record(time_ns, wanted[channel], file.read(span.length - _MESSAGE.size))
