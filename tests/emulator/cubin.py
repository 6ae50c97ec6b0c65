"""What the emulator reads of a cubin, which is a 64-bit ELF file."""

import ctypes
import struct


def image_at(address):
    """A cubin comes without its length, but its header says where its tables end."""
    programs, sections = struct.unpack("QQ", ctypes.string_at(address + 32, 16))
    program_size, program_count, section_size, section_count = struct.unpack(
        "4H", ctypes.string_at(address + 54, 8)
    )
    size = max(programs + program_size * program_count, sections + section_size * section_count)
    return ctypes.string_at(address, size)
