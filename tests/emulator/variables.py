"""Where the parameters and variables that a kernel names lie."""

import re
from typing import NamedTuple

from tests.emulator.syntax import members, unknown

DECLARATION = re.compile(
    r"\.(shared|local|const|global)\s+(?:\.align\s+(\d+)\s+)?\.[busf](\d+)\s+([\w$]+)"
    r"(?:\[(\d*)\])?(?:\s*=\s*([^;]*))?;"
)
NUMBER = re.compile(r"-?(0x[0-9a-fA-F]+|[1-9]\d*|0)U?")


def number(text):
    return int(text.rstrip("U"), 0) % 2**64


class Variable(NamedTuple):
    name: str
    space: str
    alignment: int
    bits: int
    count: int  # 0 for dynamic shared memory
    values: list[str]

    @property
    def size(self):
        return self.count * self.bits // 8


def declared(ptx):
    for found in DECLARATION.finditer(ptx):
        space, alignment, bits, name, count, initialiser = found.groups()
        values = members(initialiser) if initialiser else []
        count = 1 if count is None else int(count or len(values))
        yield Variable(name, space, int(alignment or int(bits) // 8), int(bits), count, values)


class Variables:
    def __init__(self, ptx, entry):
        self.addresses = {
            name: f"Word(thread.arguments[{index}])" for index, name in enumerate(entry.parameters)
        }
        self.sizes = {"shared": 0, "local": 0}
        self.definitions, self.tables = [], []
        named = set(re.findall(r"[\w$]+", " ".join(text for _, text in entry.statements)))
        # Dynamic shared memory, which has no size, lies behind the static.
        for variable in sorted(declared(ptx), key=lambda variable: not variable.count):
            if variable.name in named:
                place = self.place if variable.space in self.sizes else self.place_table
                self.addresses[variable.name] = place(variable)

    def place(self, variable):
        offset = self.sizes[variable.space]
        offset += -offset % variable.alignment
        self.sizes[variable.space] = offset + variable.size
        return f"(thread.local.first + {offset})" if variable.space == "local" else f"{offset}ULL"

    def place_table(self, variable):
        """A spare cell behind it keeps an overrun from landing in the next table."""
        if not all(map(NUMBER.fullmatch, variable.values)):
            raise unknown(f"{variable.name} = {', '.join(variable.values)}")
        name = f"table_{len(self.tables)}"
        values = ", ".join(f"{number(one) % 2**variable.bits}U" for one in variable.values)
        self.definitions.append(
            f"alignas(256) const uint{variable.bits}_t {name}[{variable.count + 1}] = {{{values}}};"
        )
        is_global = int(variable.space == "global")
        self.tables.append(f"{{{{Word({name}), {variable.size}}}, {is_global}}}")
        return f"Word({name})"

    def source(self):
        tables = ", ".join([*self.tables, "{}"])
        return "\n".join([*self.definitions, f"const Table tables[] = {{{tables}}};"])
