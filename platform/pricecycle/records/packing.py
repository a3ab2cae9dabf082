"""Records as bytes, for the blocks that a run keeps in the store.

A block is a zstd frame holding a line of JSON and then the raw bytes of each numeric array, little
endian. The JSON lists the fields by name, with text and scalars in place. Nothing is pickled. A
field that a later release adds to a record needs a default, so that older blocks still open.
"""

import dataclasses
import json
import math
from typing import Any, TypeVar, get_args, get_type_hints

import numpy as np
import pyarrow as pa

Record = TypeVar("Record")


def pack(record: Any) -> bytes:
    """Pack a dataclass whose fields are numpy arrays, JSON scalars or such dataclasses."""
    header: dict[str, dict[str, Any]] = {}
    buffers = []
    for field in dataclasses.fields(record):
        value = getattr(record, field.name)
        if dataclasses.is_dataclass(value):
            inner = pack(value)
            header[field.name] = {"record": len(inner)}
            buffers.append(inner)
        elif not isinstance(value, np.ndarray):
            header[field.name] = {"value": value}
        elif value.dtype.kind in "OUT":
            header[field.name] = {"texts": value.tolist()}
        else:
            array = value.astype(value.dtype.newbyteorder("<"), copy=False)
            header[field.name] = {"type": array.dtype.str, "shape": array.shape}
            buffers.append(array.tobytes())
    sink = pa.BufferOutputStream()
    with pa.CompressedOutputStream(sink, "zstd") as stream:
        stream.write(b"".join([json.dumps(header).encode(), b"\n", *buffers]))
    return bytes(sink.getvalue())


def unpack(kind: type[Record], block: bytes) -> Record:
    """The inverse of `pack`. The arrays are writable copies."""
    raw = pa.CompressedInputStream(pa.BufferReader(block), "zstd").read()
    offset = raw.index(b"\n") + 1
    values = {}
    for name, entry in json.loads(raw[:offset]).items():
        if "value" in entry:
            values[name] = entry["value"]
        elif "record" in entry:
            hint = get_type_hints(kind)[name]
            inner, *_ = get_args(hint) or [hint]
            values[name] = unpack(inner, raw[offset : offset + entry["record"]])
            offset += entry["record"]
        elif "texts" in entry:
            values[name] = np.array(entry["texts"], dtype=object)
        else:
            array = np.frombuffer(raw, entry["type"], math.prod(entry["shape"]), offset)
            values[name] = array.reshape(entry["shape"]).copy()
            offset += array.nbytes
    return kind(**values)
