"""Gathering a file's problems, so that its author hears of them all at once."""

from collections.abc import Callable

from gpu_fjsp.errors import InputError

_MOST_PROBLEMS = 30


class _Refusal(InputError):
    """It passes through any gathering that is still open."""


class _Gathering:
    """It is entered on every row, where a generator would be slow."""

    def __init__(self, add: Callable[[str], None]) -> None:
        self._add = add

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> bool:
        if not isinstance(error, InputError) or isinstance(error, _Refusal):
            return False
        self._add(str(error))
        return True


class Problems:
    def __init__(self) -> None:
        self.causes: dict[str, None] = {}

    def gathering(self) -> _Gathering:
        """An input error ends the block, and no more."""
        return _Gathering(self.add)

    def add(self, cause: str) -> None:
        self.causes[cause] = None
        if len(self.causes) >= _MOST_PROBLEMS:
            raise _Refusal("\n  ".join([f"the first {_MOST_PROBLEMS} problems:", *self.causes]))

    def refusal(self) -> InputError:
        heading = [f"{len(self.causes)} problems:"] * (len(self.causes) > 1)
        return _Refusal("\n  ".join([*heading, *self.causes]))

    def refuse_any(self) -> None:
        if self.causes:
            raise self.refusal()
