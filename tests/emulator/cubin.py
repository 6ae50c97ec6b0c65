"""What the emulator reads of a cubin, which is a 64-bit ELF file."""

import ctypes
import struct

SYMBOL_BYTES = 24
SIZED_FORMAT, REGISTER_COUNT = 4, 0x2F  # cuobjdump's EIFMT_SVAL and EIATTR_REGCOUNT


def image_at(address):
    """A cubin comes without its length, but its header says where its tables end."""
    programs, sections = struct.unpack("QQ", ctypes.string_at(address + 32, 16))
    program_size, program_count, section_size, section_count = struct.unpack(
        "4H", ctypes.string_at(address + 54, 8)
    )
    size = max(programs + program_size * program_count, sections + section_size * section_count)
    return ctypes.string_at(address, size)


def sections(image):
    """Each section's content, by its name."""
    (table,) = struct.unpack_from("Q", image, 40)
    size, count, names_at = struct.unpack_from("3H", image, 58)
    headers = [struct.unpack_from("I20xQQ", image, table + size * index) for index in range(count)]
    contents = [image[offset : offset + length] for _, offset, length in headers]
    names = [string_at(contents[names_at], name) for name, _, _ in headers]
    return dict(zip(names, contents, strict=True))


def string_at(strings, start):
    return strings[start : strings.index(0, start)].decode()


def register_count(image, kernel):
    """Those of each thread. `.nv.info` lists attributes, each with a format, a kind and a size."""
    content = sections(image)
    attributes, offset = content[".nv.info"], 0
    while offset < len(attributes):
        form, kind, size = struct.unpack_from("BBH", attributes, offset)
        if kind == REGISTER_COUNT:
            symbol, count = struct.unpack_from("II", attributes, offset + 4)
            (name,) = struct.unpack_from("I", content[".symtab"], symbol * SYMBOL_BYTES)
            if string_at(content[".strtab"], name) == kernel:
                return count
        offset += 4 + (size if form == SIZED_FORMAT else 0)
    raise LookupError(f"the cubin does not give the registers of {kernel}")
