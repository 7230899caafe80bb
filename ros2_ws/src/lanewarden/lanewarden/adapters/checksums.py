"""Checksums of CAN frames. Each takes the identifier and the frame's bytes without the checksum's own."""

import operator
from collections.abc import Callable, Mapping
from functools import reduce

_POLYNOMIAL = 0x1D  # SAE J1850


def _crc8(_: int, data: bytes) -> int:
    crc = 0xFF
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = (crc << 1 ^ _POLYNOMIAL if crc & 0x80 else crc << 1) & 0xFF
    return crc ^ 0xFF


CHECKSUMS: Mapping[str, Callable[[int, bytes], int]] = {
    "crc8": _crc8,
    "sum": lambda _, data: sum(data) & 0xFF,
    "xor": lambda _, data: reduce(operator.xor, data, 0),
    "toyota": lambda identifier, data: (sum(identifier.to_bytes(4, "big")) + len(data) + 1 + sum(data)) & 0xFF,
}
