"""R's serialisation format, for the objects that no Python package writes."""

import struct
from dataclasses import dataclass, field

import numpy as np

_NULL, _GLOBAL = 254, 253
FUNCTION = object()
"""`function() NULL`."""


@dataclass
class Thing:
    """A vector or list with attributes. Without a value it is an S4 object, whose slots they are."""

    value: object
    attributes: dict = field(default_factory=dict)


def classed(value, *classes, **attributes):
    return Thing(value, {**attributes, "class": list(classes)})


def named(parts, *classes, **attributes):
    own = {"names": list(parts), **attributes}
    return Thing(tuple(parts.values()), own | ({"class": list(classes)} if classes else {}))


def data_frame(columns, rows):
    return named(columns, "data.frame", **{"row.names": np.arange(1, rows + 1)})


def matrix(rows):
    rows = np.asarray(rows, dtype=float)
    return Thing(rows.T.ravel(), {"dim": np.array(rows.shape)})


def rds(path, thing):
    path.write_bytes(_start() + _item(thing))
    return path


def rdata(path, **things):
    path.write_bytes(b"RDX2\n" + _start() + _pairs(things))
    return path


def _start():
    return b"X\n" + _ints(2, 0x40000, 0x20300)


def _ints(*values):
    return struct.pack(f">{len(values)}i", *values)


def _text(word):
    return _ints(9 | 8 << 12, len(word.encode())) + word.encode()


def _pairs(parts):
    cells = (_ints(2 | 1 << 10, 1) + _text(name) + _item(own) for name, own in parts.items())
    return b"".join(cells) + _ints(_NULL)


def _item(thing):
    """A tuple is a list, a list holds strings, and an array numbers."""
    if thing is FUNCTION:
        return _ints(3 | 1 << 10, _GLOBAL, _NULL, _NULL)
    value, attributes = (thing.value, thing.attributes) if isinstance(thing, Thing) else (thing, {})
    if value is None:
        kind, body = 25, b""
    elif isinstance(value, tuple):
        kind, body = 19, _ints(len(value)) + b"".join(map(_item, value))
    elif isinstance(value, list):
        kind, body = 16, _ints(len(value)) + b"".join(map(_text, value))
    else:
        kind, stored = {"b": (10, ">i4"), "i": (13, ">i4"), "f": (14, ">f8")}[value.dtype.kind]
        body = _ints(len(value)) + value.astype(stored).tobytes()
    flags = kind | ("class" in attributes) << 8 | bool(attributes) << 9
    return _ints(flags) + body + (_pairs(attributes) if attributes else b"")
