"""A kernel's registers. Most live and die within a basic block, and become its local variables."""

import re
from collections import defaultdict


class Registers:
    def __init__(self):
        self.variables = {}
        self.written = defaultdict(set)  # by block
        self.lasting = {}  # those that some block takes from another, and their places in memory

    def variable(self, register):
        return self.variables.setdefault(register, f"v{len(self.variables)}")

    def read(self, register, block):
        variable = self.variable(register)
        if variable not in self.written[block]:
            self.lasting.setdefault(variable, len(self.lasting))
        return variable

    def write(self, register, block):
        """Call it after all reads of the same instruction."""
        self.written[block].add(variable := self.variable(register))
        return variable

    def placed(self, code, block):
        """The block's code with its local variables declared, and the others in memory."""

        def in_memory(found):
            return f"r[{self.lasting[found[0]]}]" if found[0] in self.lasting else found[0]

        local = sorted(one for one in self.written[block] if one not in self.lasting)
        declaration = f"Word {', '.join(local)};\n" if local else ""
        return declaration + re.sub(r"\bv\d+\b", in_memory, code)
