"""Where in the source each instruction comes from, for a kernel compiled with -lineinfo."""

import ctypes
import re
from functools import cache
from typing import NamedTuple

from tests.emulator.syntax import unknown

LOCATION = re.compile(
    r"\.loc (\d+ \d+ \d+)"
    r"(?:, function_name ([\w$.]+)(?: ?\+ ?(\d+))?, inlined_at (\d+ \d+ \d+))?"
)


class Frame(NamedTuple):
    function: str
    file: str
    line: int


class Lines:
    def __init__(self, ptx, kernel):
        self.kernel = kernel
        self.files = dict(re.findall(r'\.file\s+(\d+)\s+"([^"]*)"', ptx))
        self.strings, self.string_offsets = debug_strings(ptx)
        self.latest = {}

    def frames(self, text):
        """Those of a `.loc`, from the innermost inlined function out to the kernel.

        A `.loc` names its caller only by position, which means the latest `.loc` with that one.
        """
        if not (found := LOCATION.fullmatch(text)):
            raise unknown(text)
        position, label, offset, caller = found.groups()
        if caller:
            callers = self.latest.get(caller) or (self.frame(self.kernel, caller),)
            frames = self.frame(self.function(label, int(offset or 0)), position), *callers
        else:
            frames = (self.frame(self.kernel, position),)
        self.latest[position] = frames
        return frames

    def frame(self, function, position):
        file, line, _ = position.split()
        return Frame(function, self.files.get(file, ""), int(line))

    def function(self, label, offset):
        start = self.string_offsets[label] + offset
        return demangled(self.strings[start : self.strings.index(0, start)])


def debug_strings(ptx):
    """The section's bytes, and where each label points in them."""
    section = re.search(r"\.section\s+\.debug_str\s*\{([^}]*)", ptx)
    strings, offsets = bytearray(), {".debug_str": 0}
    for label, byte in re.findall(r"([\w$]+):|\b(\d+)\b", section[1] if section else ""):
        if label:
            offsets[label] = len(strings)
        else:
            strings.append(int(byte))
    return bytes(strings), offsets


@cache
def demangled(symbol):
    demangle = ctypes.CDLL("libstdc++.so.6")["__cxa_demangle"]
    demangle.restype = ctypes.c_char_p
    name = demangle(symbol, None, None, None) if symbol.startswith(b"_Z") else None
    return (name or symbol).decode()
