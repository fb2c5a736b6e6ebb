"""Writes Outlook's .msg: a compound file ([MS-CFB]) of properties ([MS-OXMSG]). No library does."""

import struct
from datetime import UTC, datetime

END, FREE, SECTOR, SMALL = 0xFFFFFFFE, 0xFFFFFFFF, 512, 64


class Narrow(bytes):
    """A text in a code page, as the non-Unicode form keeps it."""


def properties(values, header):
    """A storage, from texts, bytes, numbers and times by their property ids."""
    storage, table = {}, bytes(header)
    for number, value in values.items():
        if isinstance(value, datetime):
            ticks = int((value - datetime(1601, 1, 1, tzinfo=UTC)).total_seconds()) * 10**7
            table += struct.pack("<HHIQ", 0x40, number, 6, ticks)
        elif isinstance(value, int):
            table += struct.pack("<HHIQ", 3, number, 6, value)
        else:
            kind, data = (0x102, value) if isinstance(value, bytes) else (0x1F, value.encode("utf-16-le"))
            kind = 0x1E if isinstance(value, Narrow) else kind
            storage[f"__substg1.0_{number:04X}{kind:04X}"] = data
            table += struct.pack("<HHIQ", kind, number, 6, len(data))
    return storage | {"__properties_version1.0": table}


def message(values, files=(), inner=None, header=32):
    attached = [properties({0x3707: name, 0x3701: data}, 8) for name, data in dict(files).items()]
    attached += [properties({}, 8) | {"__substg1.0_3701000D": inner}] if inner else []
    return properties(values, header) | {
        f"__attach_version1.0_#{at:08X}": each for at, each in enumerate(attached)
    }


def compound(root):
    """Streams must be under 4,096 bytes: all go into the stream of small sectors."""
    entries, small, small_chain = [], bytearray(), []

    def chain(table, size, unit):
        start, count = len(table), -(-size // unit)
        table += [*range(start + 1, start + count), END][:count]
        return start if count else END

    def add(name, content):
        entry = {"name": name, "kind": 1, "next": FREE, "child": FREE, "start": 0, "size": 0}
        entries.append(entry)
        number = len(entries) - 1
        if isinstance(content, bytes):
            entry |= {"kind": 2, "start": chain(small_chain, len(content), SMALL), "size": len(content)}
            small.extend(content + bytes(-len(content) % SMALL))
        else:
            for each in sorted(content, key=lambda each: (len(each), each.upper()), reverse=True):
                child = add(each, content[each])
                entries[child]["next"], entry["child"] = entry["child"], child
        return number

    add("Root Entry", root)
    sectors = [0xFFFFFFFD]
    entries[0] |= {"kind": 5, "start": chain(sectors, len(small), SECTOR), "size": len(small)}
    small_table = struct.pack(f"<{len(small_chain)}I", *small_chain)
    directory = b"".join(
        struct.pack(
            "<64sHBBIII36xIQ",
            each["name"].encode("utf-16-le"),
            2 * len(each["name"]) + 2,
            each["kind"],
            1,
            FREE,
            each["next"],
            each["child"],
            each["start"],
            each["size"],
        )
        for each in entries
    )
    small_at, directory_at = chain(sectors, len(small_table), SECTOR), chain(sectors, len(directory), SECTOR)
    header = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x9I",
        0x3E,
        3,
        0xFFFE,
        9,
        6,
        1,
        directory_at,
        0,
        4096,
        small_at,
        directory_at - small_at,
        END,
        0,
        0,
    )
    parts = [
        (header, b"\xff"),
        (struct.pack(f"<{len(sectors)}I", *sectors), b"\xff"),
        (bytes(small), b"\0"),
        (small_table, b"\xff"),
        (directory, b"\0"),
    ]
    return b"".join(part + fill * (-len(part) % SECTOR) for part, fill in parts)
