"""The numbers of a plain-text instance, one after another, each knowing its line."""

import io
import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import islice
from operator import length_hint
from typing import NoReturn

from gpu_fjsp.errors import InputError, counted
from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import WHOLE_FILE, Misfit, ReadOptions
from gpu_fjsp.formats.numbers import parse_number
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.parts import Job, Operation, Setups
from gpu_fjsp.model.ticks import Number, exact

_COMMENT = re.compile(r"(#|//|%).*")
_PROSE = re.compile(r"[^\W\d_]{2}|^[\s+=*-]+$")
_WORD = re.compile(r"\S+")
_PLAIN_LINE = re.compile(r"(?:[0-9]{1,15}(?:\s++|$))*+", re.ASCII)
_CLOSING_RULE = r"[+=*-]{3}[\s+=*-]*(eof[\s+=*-]*)?"
_LONG_LINE = 2**16

Choices = dict[int, Number]
"""An operation's time on each machine, by the number that the file gives the machine."""


def operation_of(choices: Choices) -> Operation:
    return Operation({str(machine): time for machine, time in choices.items()})


def content_lines(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(io.StringIO(text, newline=None), 1):
        if content := _COMMENT.sub("", line).strip():
            yield number, content


def split_words(line: str) -> Iterator[str]:
    """Lazily for a long line, which may be the whole file."""
    if len(line) < _LONG_LINE:
        return iter(line.split())
    return (match[0] for match in _WORD.finditer(line))


def is_prose(line: str) -> bool:
    return bool(_PROSE.search(line[:1000]))


def looks_like_numbers(source: Source) -> bool:
    """Whether the first line after any title is a header of numbers alone."""
    for _, line in content_lines(source.text[: 2**20]):
        if not is_prose(line):
            return bool(re.fullmatch(r"\d+(\.0*)?(\s+[\d.,eE+-]+)+", line[:1000].rstrip()))
    return False


class Tokens:
    """A cursor over a file's numbers. Titles above the first of them are passed over."""

    def __init__(self, source: Source, options: ReadOptions) -> None:
        self.line = 0
        self.source, self.options = source, options
        self._lines = content_lines(source.text)
        self._words: Iterator[str] = iter(())
        self._next_word: str | None = None
        self._text = ""
        self._is_plain = False
        self.machines_seen: dict[int, int] = {}
        """Each machine number, and the first line that has it."""

    def header(self, shape: str, lengths: tuple[int, ...]) -> None:
        """Move to the header, which must have one of the given numbers of words."""
        while self._advance() and is_prose(self._text):
            pass
        if self.words_in_line not in lengths:
            self.fail(f"the header must be `{shape}`")

    @property
    def words_in_line(self) -> int:
        return len(self._text[:1000].split())

    def _advance(self) -> bool:
        self.line, self._text = next(self._lines, (self.line, ""))
        self._is_plain = len(self._text) < _LONG_LINE and bool(_PLAIN_LINE.fullmatch(self._text))
        self._words = split_words(self._text)
        self._next_word = next(self._words, None)
        return self._next_word is not None

    @property
    def at_line_end(self) -> bool:
        return self._next_word is None

    def at_end(self) -> bool:
        return self.at_line_end and not self._advance()

    def skip_line(self) -> None:
        self._next_word = None

    def skip_word(self) -> None:
        self._next_word = next(self._words, None)

    def skip_rest(self, *words: str) -> bool:
        """Pass over the rest of the line, if it begins as these words do. It must then be them."""
        if self._next_word != words[0]:
            return False
        if (self._next_word, *islice(self._words, len(words))) != words:
            self.fail(f"the line must end in `{' '.join(words)}`")
        self.skip_line()
        return True

    def skip_title(self, title: str) -> bool:
        """Pass over the next line, if it fits this pattern."""
        if self.at_end() or not re.fullmatch(title, self._text[:100].casefold().rstrip(": ")):
            return False
        self.skip_line()
        return True

    def skip_titles(self) -> None:
        while not self.at_end() and is_prose(self._text):
            self.skip_line()

    def number(self, what: str) -> int | Decimal:
        if self._next_word is None and not self._advance():
            self.fail(f"the file ends where {what} should be")
        word, self._next_word = self._next_word or "", next(self._words, None)
        if len(word) < 15 and word.isdigit() and word.isascii():
            return int(word)
        try:
            mark = self.options.decimal or (None if "," in word else ".")
            return exact(parse_number(word, mark))
        except InputError as error:
            self.fail(f"expected {what}: {error}")

    def whole(self, what: str, least: int = 0) -> int:
        value = self.number(what)
        if not isinstance(value, int) or value < least:
            self.fail(f"{what} must be a whole number from {least}, not {value}")
        return value

    def size(self, what: str, limit: limits.Limit) -> int:
        value = self.whole(what, 1)
        self.enforce(limit, value)
        return value

    def enforce(self, limit: limits.Limit, count: int) -> None:
        try:
            limit.enforce(count)
        except InputError as error:
            self.fail(str(error))

    def machine(self, machines: int) -> int:
        return self._note_machine(self.whole("a machine number"), machines)

    def _note_machine(self, machine: int, machines: int) -> int:
        if machine > machines:
            self.fail(f"there is no machine {machine}: the header has {machines}")
        self.machines_seen.setdefault(machine, self.line)
        return machine

    def choices(self, machines: int) -> Choices:
        """A count, then that many `machine time` pairs."""
        count = self.whole("an operation's number of machines", 1)
        choices: Choices = {}
        for machine, time in self._pairs(count, machines):
            if choices.setdefault(machine, time) != time:
                self.fail(f"an operation has two different times on machine {machine}")
        return choices

    def _pairs(self, count: int, machines: int) -> Iterable[tuple[int, Number]]:
        """All at once where the line has them as plain whole numbers, which is most of a file."""
        if not (self._is_plain and self._next_word and length_hint(self._words) >= 2 * count - 1):
            return (
                (self.machine(machines), self.number("a processing time")) for _ in range(count)
            )
        numbers = list(map(int, [self._next_word, *islice(self._words, 2 * count - 1)]))
        self.skip_word()
        for machine in set(numbers[::2]).difference(self.machines_seen):
            self._note_machine(machine, machines)
        return zip(numbers[::2], numbers[1::2], strict=True)

    def rest(self, most: int) -> list[int | Decimal]:
        """The remaining numbers; it stops soon after `most` of them."""
        values: list[int | Decimal] = []
        while len(values) <= most and not self.at_end():
            if self._is_plain:
                values += map(int, [self._next_word or "", *self._words])
                self.skip_line()
            while not self.at_line_end and len(values) <= most:
                values.append(self.number("a setup time"))
        return values

    def finish(self, last: str) -> None:
        while self.skip_title(_CLOSING_RULE):
            pass
        if self.at_end():
            return
        if is_prose(self._text):
            self.fail(f"text follows {last}; a file must hold a single instance")
        self.fail(f"a number is left over after {last}: {self._next_word}")

    def fail(self, cause: str) -> NoReturn:
        raise Misfit(f"line {max(self.line, 1)}: {cause}", self.line)

    def machine_labels(self, machines: int, *, usual_first: int | None) -> list[str]:
        """The machines' numbers. Where the file allows both 0 and 1 as the first, the usual one."""
        seen, first = self.machines_seen, self.options.first_machine
        if first is None:
            first = 0 if 0 in seen else 1 if machines in seen else usual_first
        if first is None:
            raise Misfit(
                f"neither machine 0 nor machine {machines} is used, so it is unclear which machine "
                "each setup matrix belongs to; say --first-machine 0 or --first-machine 1",
                WHOLE_FILE,
            )
        if (stranger := 0 if first else machines) in seen:
            raise Misfit(
                f"line {seen[stranger]}: there is no machine {stranger} among "
                f"{counted(machines, 'machine')} numbered from {first}",
                self.line,
            )
        return [str(first + index) for index in range(machines)]

    def instance(
        self, machines: list[str], jobs: list[list[Choices]], setups: Setups | None = None
    ) -> Instance:
        built = [Job(list(map(operation_of, job))) for job in jobs]
        name = self.source.path.stem
        return Instance(machines, built, setups, name=name, round_to=self.options.round_to)
