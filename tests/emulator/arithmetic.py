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
        case ["setp", comparison] if comparison in COMPARISONS:
            return "pred", f"{typed_a} {COMPARISONS[comparison]} {typed_b}"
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
        case ["bfe"] if kind[0] == "u":
            return kind, f"unsigned_field({typed_a}, {b}, {c})"
    raise NotImplementedError


def floating(name, kinds, sources):
    if name == "cvt" and kinds[0] == "f64" and kinds[1][0] in "su":
        return f"as_bits({c_type(kinds[1])}({sources[0]}))"
    if name == "div" and kinds == ["f64"]:
        return f"as_bits(as_double({sources[0]}) / as_double({sources[1]}))"
    raise NotImplementedError
