"""Finds a kernel in PTX, and cuts it into statements that know their scopes."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

# The label of a jump table stays with the table, since it starts no block.
STATEMENT = re.compile(r"\s*(\.loc\s[^\n]*|[{}]|[\w$]+:(?!\s*\.branchtargets)|[^;]*;)")


class NoSuchKernelError(LookupError):
    pass


def unknown(text):
    return NotImplementedError(f"the emulator does not know `{text}`")


def without_comments(ptx):
    return re.sub(r'("[^"\n]*")|//.*', r"\1", ptx)


def members(vector):
    return [name.strip() for name in vector.strip("{}").split(",")]


@dataclass(eq=False)
class Scope:
    """A pair of braces. Inline assembly brings its own, and reuses names within them."""

    outer: "Scope | None"
    registers: set[str] = field(default_factory=set)
    labels: set[str] = field(default_factory=set)

    def declare_registers(self, text):
        names = re.fullmatch(r"\.reg ?\.\w+ (.*)", text)
        if not names:
            raise unknown(text)
        for name in members(names[1]):
            stem, _, count = name.rstrip(">").partition("<")
            self.registers.update([f"{stem}{at}" for at in range(int(count))] if count else [stem])

    def resolve(self, name):
        """What stands for this register or label throughout the kernel."""
        if name in self.registers or name in self.labels:
            return self, name
        if self.outer is None:
            raise NotImplementedError
        return self.outer.resolve(name)


class Entry(NamedTuple):
    parameters: list[str]
    most_threads: int
    statements: list[tuple[Scope, str]]


def find_entry(ptx, name):
    header = re.search(rf"\.entry\s+{re.escape(name)}\s*\(([^)]*)\)([^{{]*)", ptx)
    if not header:
        raise NoSuchKernelError(name)
    parameters = re.findall(r"([\w$]+)(?:\[\d+\])?\s*(?:,|$)", header[1])
    return Entry(parameters, most_threads(header[2]), list(statements(ptx, header.end())))


def most_threads(directives):
    most = 1024
    for directive in filter(str.strip, directives.split(".")):
        match directive.replace(",", " ").split():
            case "maxntid", *extents:
                most = math.prod(map(int, extents))
            case "minnctapersm" | "maxnreg", _:
                pass  # they steer the assembler
            case _:
                raise unknown(f".{directive.strip()}")
    return most


def statements(ptx, opening_brace):
    scope = None
    for found in STATEMENT.finditer(ptx, opening_brace):
        text = " ".join(found[1].rstrip(";").split())
        if text == "{":
            scope = Scope(scope)
        elif text == "}":
            if (scope := scope.outer) is None:
                return
        elif text.startswith(".reg"):
            scope.declare_registers(text)
        elif text:
            if text.endswith(":"):
                scope.labels.add(text[:-1])
            yield scope, text
