"""Translates PTX to C++ that the emulated driver can run.

It knows integer instructions, and the division of doubles that scales a fractional shop's times.
Any other instruction is an error. Each basic block becomes a function, which returns the next.
"""

import re

from tests.emulator.arithmetic import c_type, comparison, floating, integer, width
from tests.emulator.flow import BasicBlock, in_flow_order
from tests.emulator.lines import Lines
from tests.emulator.registers import Registers
from tests.emulator.syntax import find_entry, members, unknown, without_comments
from tests.emulator.variables import NUMBER, Variables, number

MEETINGS = ("bar", "barrier", "shfl", "vote", "redux")
# Spaces, vectors and hints to the caches. None of them orders accesses.
ACCESS_MODIFIERS = {"global", "shared", "local", "const", "param", "v2", "v4", "v8"}
ACCESS_MODIFIERS |= {"nc", "volatile", "ca", "cg", "cs", "lu", "cv", "wb", "wt"}
TYPE = re.compile(r"[busf]\d+|pred")


def meeting_call(words, sources):
    """The last source of a warp's meeting is its mask."""
    match words:
        case "bar" | "barrier", "sync":
            return "meet(thread, BARRIER, 0, ALL_LANES);"
        case "bar", "warp", "sync":
            return f"meet(thread, WARP_BARRIER, 0, {sources[0]});"
        case "shfl", "sync", "idx" | "bfly" | "up" | "down" as mode, "b32":
            return f"shuffle(thread, SHUFFLE_{mode.upper()}, {', '.join(sources)});"
        case "vote", "sync", "any" | "all" | "ballot" as mode, _:
            kind = f"VOTE_{mode}"
        case "redux", "sync", "min" | "max" as operation, "s32" | "u32" as values:
            kind = f"REDUCE_{operation}_{values}"
        case "redux", "sync", "add" | "and" | "or" | "xor" as operation, "s32" | "u32" | "b32":
            kind = f"REDUCE_{operation}"
        case _:
            raise NotImplementedError
    return f"meet(thread, {kind.upper()}, {', '.join(sources)});"


class Translation:
    """One kernel."""

    def __init__(self, ptx, name):
        ptx = without_comments(ptx)
        self.entry = find_entry(ptx, name)
        self.labels, self.jump_tables, self.scope = {}, {}, None
        self.registers, self.variables = Registers(), Variables(ptx, self.entry)
        self.blocks, self.block, self.is_guarded = {}, None, False
        self.lines, self.frames = Lines(ptx, name), ()
        self.accesses = []  # the text and the frames of each load and store
        self.warp_barriers = []  # the blocks that end in one, in the PTX's order
        self.begin_block()
        for scope, text in self.entry.statements:
            self.scope = scope
            try:
                self.statement(text)
            except NotImplementedError:
                raise unknown(text) from None
        self.order = in_flow_order(self.blocks)

    def source(self):
        code = ", ".join(
            f"{{{one}_run, {len(self.blocks[one].instructions)}}}" for one in self.order
        )
        fields = {
            "code": "code",
            "block_count": len(self.order),
            "tables": "tables",
            "registers": len(self.registers.lasting),
            "static_shared": self.variables.sizes["shared"],
            "local_bytes": self.variables.sizes["local"],
            "most_threads": self.entry.most_threads,
        }
        kernel = ", ".join(f".{name} = {value}" for name, value in fields.items())
        return "\n".join(
            [
                '#include "arithmetic.h"',
                f"enum {{ {', '.join(self.order)} }};",
                self.variables.source(),
                *map(self.function, self.order),
                f"static BasicBlock code[] = {{{code}}};",
                f"Kernel kernel = {{{kernel}}};",
            ]
        )

    def block_at(self, index):
        return self.blocks[self.order[index]]

    def function(self, label):
        block = self.blocks[label]
        code = self.registers.placed("\n".join(block.code), block)
        return f"static int {label}_run(Thread& thread, Word* r) {{\n{code}\nreturn FINISHED; }}"

    def begin_block(self, label=None):
        """The block under way runs on into it, unless it has ended."""
        label = label or f"block_{len(self.blocks)}"
        if self.block:
            self.block.code.append(self.jump(label))
        self.block = self.blocks[label] = BasicBlock()

    def label(self, name):
        return self.labels.setdefault(self.scope.resolve(name), f"label_{len(self.labels)}")

    def jump(self, label):
        self.block.successors.append(label)
        return f"return {label};"

    def jump_by_table(self, index, table):
        targets = enumerate(self.jump_tables[table])
        cases = [f"case {place}: {self.jump(label)}" for place, label in targets]
        cases.append('default: fail("a jump beyond its table");')
        return f"switch (uint32_t({self.value(index)})) {{ {' '.join(cases)} }}"

    def statement(self, text):
        if text.endswith(":"):
            self.begin_block(self.label(text[:-1]))
        elif table := re.fullmatch(r"(\S+): ?\.branchtargets (.*)", text):
            self.jump_tables[table[1]] = [self.label(one) for one in members(table[2])]
        elif text.startswith(".loc "):
            self.frames = self.lines.frames(text)
        elif not text.startswith((".pragma", ".shared", ".local")):
            self.emit(text)

    def emit(self, text):
        predicate, opcode, rest = re.fullmatch(r"(?:@(\S+) )?(\S+) ?(.*)", text).groups()
        name, *modifiers = opcode.split(".")
        operands = [one.strip() for one in re.findall(r"\s*(\{[^}]*\}|[^,]+)", rest)]
        if self.block is None:
            self.begin_block()
        self.block.instructions.append(self.frames)
        self.is_guarded = bool(predicate)
        if name in ("ld", "ldu", "st"):
            self.accesses.append((text, self.frames))
        if name in MEETINGS and not predicate:
            self.meeting(name, modifiers, operands)
            return
        guard = f"if ({self.value(predicate)}) " if predicate else ""
        self.block.code.append(
            f"{guard}{{ {self.instruction(name, *modifiers, operands=operands)} }}"
        )
        if name in ("bra", "brx", "ret", "exit", "trap"):
            if predicate:
                self.begin_block()
            else:
                self.block = None

    def meeting(self, name, modifiers, operands):
        """It ends its block. The next one starts by taking the results."""
        if "warp" in modifiers:
            self.warp_barriers.append(self.block)
        if name in ("bar", "barrier"):
            targets, sources = [], operands
        else:
            targets, sources = operands[0].replace(" ", "").split("|"), operands[1:]
        self.block.code.append(meeting_call([name, *modifiers], list(map(self.value, sources))))
        self.begin_block()
        results = "thread.result", "thread.has_source"
        self.block.code.extend(map(self.assign, targets, results))

    def value(self, operand):
        if special := re.fullmatch(r"%(tid|ntid|ctaid|nctaid)\.([xyz])", operand):
            return f"Word(thread.{special[1]}[{'xyz'.index(special[2])}])"
        if operand == "%laneid":
            return "Word(thread.index % WARP)"
        if operand == "%dynamic_smem_size":
            return "Word(thread.dynamic_shared)"
        if operand in self.variables.addresses:
            return self.variables.addresses[operand]
        if NUMBER.fullmatch(operand):
            return f"{number(operand)}ULL"
        if operand.startswith("!"):
            return "!" + self.value(operand[1:])
        return self.registers.read(self.scope.resolve(operand), self.block)

    def instruction(self, name, *modifiers, operands):
        kinds = [one for one in modifiers if TYPE.fullmatch(one)]
        words = [name, *(one for one in modifiers if one not in kinds)]
        match words:
            case ["bra"] | ["bra", "uni"]:
                return self.jump(self.label(operands[0]))
            case ["brx", "idx"] | ["brx", "idx", "uni"]:
                return self.jump_by_table(*operands)
            case ["ret" | "exit"]:
                return "return FINISHED;"
            case ["trap"]:
                return 'fail("trap");'
            case _ if not kinds:
                raise NotImplementedError
            case ["ld" | "ldu" | "st", *rest] if ACCESS_MODIFIERS.issuperset(rest):
                return self.memory(name != "st", modifiers, kinds[-1], operands)
            case ["setp", *_]:
                return self.compare(words, kinds[0], operands)
            case ["mov"] if "{" in operands[0]:
                return self.unpack(kinds[0], members(operands[0]), operands[1])
            case ["mov"] if "{" in operands[1]:
                return self.pack(kinds[0], operands[0], members(operands[1]))
        sources = [self.value(one) for one in operands[1:]]
        if any(kind[0] == "f" for kind in kinds):
            kind, result = "b64", floating(name, kinds, sources)
        else:
            kind, result = integer(words, kinds, sources)
        return self.assign(operands[0], f"{c_type(kind)}({result})")

    def assign(self, target, expression):
        if target == "_":
            return ""
        if self.is_guarded:
            self.value(target)  # it may keep what it held
        return f"{self.registers.write(self.scope.resolve(target), self.block)} = {expression};"

    def compare(self, words, kind, operands):
        results = comparison(words, kind, [self.value(one) for one in operands[1:]])
        first, _, second = operands[0].replace(" ", "").partition("|")
        if not second:
            return self.assign(first, results[0])
        # The first target may be a source of the second.
        held = f"Word second = {results[1]};"
        return held + self.assign(first, results[0]) + self.assign(second, "second")

    def unpack(self, kind, targets, source):
        bits = width(kind) // len(targets)
        return f"Word whole = {self.value(source)};" + "".join(
            self.assign(target, f"uint{bits}_t(whole >> {place * bits})")
            for place, target in enumerate(targets)
        )

    def pack(self, kind, target, sources):
        bits = width(kind) // len(sources)
        shifted = (
            f"Word(uint{bits}_t({self.value(source)})) << {place * bits}"
            for place, source in enumerate(sources)
        )
        return self.assign(target, " | ".join(shifted))

    def memory(self, is_load, modifiers, kind, operands):
        vector, place = operands if is_load else reversed(operands)
        parts = members(vector)
        base, _, offset = place.replace(" ", "").strip("[]").partition("+")
        address = f"{self.value(base)} + ({offset or 0})"
        site = len(self.accesses) if is_load else -len(self.accesses)
        if "param" not in modifiers:
            check = "reach_shared" if "shared" in modifiers else "reach"
            address = f"thread.{check}(thread, {address}, {len(parts) * width(kind) // 8}, {site})"
        moves = (
            self.assign(part, f"cells[{index}]")
            if is_load
            else f"cells[{index}] = {self.value(part)};"
            for index, part in enumerate(parts)
        )
        return f"auto* cells = ({c_type(kind)}*)({address}); {' '.join(moves)}"
