"""PTX's arithmetic, as C++ expressions.

A register is a 64-bit word whose upper bits may hold anything, so each reader cuts it to its type.
Sums and products are then taken in unsigned words, which wrap as PTX does.
"""

OPERATORS = {"add": "+", "sub": "-", "and": "&", "or": "|", "xor": "^"}
COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
COMPARISONS |= {"lo": "<", "ls": "<=", "hi": ">", "hs": ">="}


def c_type(kind):
    if kind == "pred":
        return "bool"
    return f"{'int' if kind[0] == 's' else 'uint'}{kind[1:]}_t"


def width(kind):
    return 1 if kind == "pred" else int(kind[1:])


def integer(words, kinds, sources):
    """The type of the result, and an expression for it. `words` is the opcode without its types."""
    kind, bits = kinds[-1], width(kinds[-1])
    a, b, c, _ = [*sources, "0", "0", "0"][:4]
    typed_a, typed_b = (f"{c_type(kind)}({value})" for value in (a, b))
    match words:
        case ["mov"] | ["cvta", *_, "global" | "local" | "const" | "param"]:
            return kind, a
        case ["cvta", "shared"]:
            return kind, f"{a} + thread.shared.first"
        case ["cvta", "to", "shared"]:
            return kind, f"{a} - thread.shared.first"
        case ["cvt"]:
            return kinds[0], typed_a
        case ["and" | "or" | "xor" as name] if kind == "pred":
            return kind, f"{typed_a} {OPERATORS[name]} {typed_b}"
        case [name] if name in OPERATORS:
            return kind, f"{a} {OPERATORS[name]} {b}"
        case ["div" | "rem" as name]:
            function = "quotient" if name == "div" else "remainder"
            return kind, f"{function}_of({typed_a}, {typed_b})"
        case ["mul" | "mad", "lo"]:
            return kind, f"{a} * {b} + {c}"
        case ["mul" | "mad", "wide"]:
            return f"{kind[0]}{2 * bits}", f"Word({typed_a}) * Word({typed_b}) + {c}"
        case ["mul" | "mad", "hi"]:
            double = "Wide" if bits == 64 else "Word"
            return kind, f"({double}({typed_a}) * {double}({typed_b}) >> {bits}) + {c}"
        case ["mul24" | "mad24", "lo" | "hi" as half]:
            product = f"{field_of(kind, a, 0, 24)} * {field_of(kind, b, 0, 24)}"
            return kind, f"({product} >> {16 if half == 'hi' else 0}) + {c}"
        case ["min" | "max" as name, "relu"]:
            _, chosen = integer([name], kinds, sources)
            return kind, f"int32_t({chosen}) < 0 ? 0 : ({chosen})"
        case ["min" | "max" as name]:
            return kind, f"{typed_a} {'<' if name == 'min' else '>'} {typed_b} ? {a} : {b}"
        case ["neg"]:
            return kind, f"-{a}"
        case ["abs"]:
            return kind, f"{typed_a} < 0 ? -{a} : {a}"
        case ["not"]:
            return kind, f"!{a}" if kind == "pred" else f"~{a}"
        case ["selp"]:
            return kind, f"{c} ? {a} : {b}"
    return on_bits(words, kind, sources)


def on_bits(words, kind, sources):
    bits = width(kind)
    a, b, c, d = [*sources, "0", "0", "0"][:4]
    typed_a = f"{c_type(kind)}({a})"
    match words:
        case ["shr"] if kind[0] == "s":
            return kind, f"{typed_a} >> (uint32_t({b}) < {bits} ? uint32_t({b}) : {bits - 1})"
        case ["shl" | "shr" as name]:
            shift = "<<" if name == "shl" else ">>"
            return kind, f"uint32_t({b}) < {bits} ? Word({typed_a}) {shift} uint32_t({b}) : 0"
        case ["clz"]:
            return "u32", f"{typed_a} ? __builtin_clzll({typed_a}) - {64 - bits} : {bits}"
        case ["popc"]:
            return "u32", f"__builtin_popcountll({typed_a})"
        case ["prmt"]:
            return kind, f"permute_bytes({a}, {b}, {c})"
        case ["bfi"]:
            return kind, f"insert_field({a}, {b}, {c}, {d})"
        case ["bfe"]:
            return kind, field_of(kind, a, b, c)
        case ["brev"]:
            return kind, f"reverse_bits({a}) >> {64 - bits}"
        case ["bfind"]:
            return "u32", f"highest_bit({typed_a})"
        case ["bfind", "shiftamt"]:
            return "u32", f"shift_to_top({typed_a})"
        case ["shf", "l" | "r" as direction, "wrap" | "clamp" as mode]:
            both, count = f"({b} << 32 | uint32_t({a}))", f"uint32_t({c})"
            shift = f"({count} & 31)" if mode == "wrap" else f"({count} < 32 ? {count} : 32)"
            return kind, f"{both} << {shift} >> 32" if direction == "l" else f"{both} >> {shift}"
        case ["lop3"]:
            return kind, f"by_truth_table({a}, {b}, {c}, {d})"
    raise NotImplementedError


def field_of(kind, whole, place, length):
    function = "signed_field" if kind[0] == "s" else "unsigned_field"
    return f"{function}({c_type(kind)}({whole}), {place}, {length})"


def comparison(words, kind, sources):
    """The expressions for both results of a `setp`."""
    if kind[0] == "f" or words[1] not in COMPARISONS:
        raise NotImplementedError
    holds = f"({c_type(kind)}({sources[0]}) {COMPARISONS[words[1]]} {c_type(kind)}({sources[1]}))"
    match words[2:]:
        case []:
            return holds, f"!{holds}"
        case ["and" | "or" | "xor" as name]:
            rest = f"{OPERATORS[name]} bool({sources[2]})"
            return f"{holds} {rest}", f"!{holds} {rest}"
    raise NotImplementedError


def floating(name, kinds, sources):
    if name == "cvt" and kinds[0] == "f64" and kinds[1][0] in "su":
        return f"as_bits({c_type(kinds[1])}({sources[0]}))"
    if name == "div" and kinds == ["f64"]:
        return f"as_bits(as_double({sources[0]}) / as_double({sources[1]}))"
    raise NotImplementedError
