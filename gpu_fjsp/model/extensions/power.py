"""What machines draw while they work, are set up, or stand idle."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple, dataclass, fields
from typing import Any

import numpy as np

from gpu_fjsp.errors import InputError, excerpt, located, unknown
from gpu_fjsp.model.digests import Hashed
from gpu_fjsp.model.parts import OTHER_MACHINES
from gpu_fjsp.model.ticks import Number, exact

MOST_DECIMALS = 6
_MOST_TICKS = 2**31 - 1


@dataclass(frozen=True)
class Power:
    """What a machine draws, in any unit. Energy is that times the shop's unit of time.

    Args:
        work: While it processes.
        setup: While it is set up.
        idle: For the rest of the time from 0 to the makespan, but not in its breaks.
    """

    work: Number = 0
    setup: Number = 0
    idle: Number = 0


STATES = tuple(field.name for field in fields(Power))


class WrittenPower:
    """Power as the user gave it, validated. Its `table` is [machine, state], in its own ticks."""

    def __init__(self, power: Mapping[str, Power], machines: Sequence[str]) -> None:
        if not isinstance(power, Mapping):
            raise InputError(f"power must be a dict by machine, not {excerpt(power)}")
        for stranger in power.keys() - {OTHER_MACHINES, *machines}:
            with located("power"):
                raise unknown("machine", stranger, machines)
        given = {name: _numbers(name, own) for name, own in power.items()}
        rows = [given.get(name, given.get(OTHER_MACHINES, (0, 0, 0))) for name in machines]
        numbers = {number for row in set(rows) for number in row}
        self.decimals = next(
            places
            for places in range(MOST_DECIMALS + 1)
            if all(one == round(one, places) for one in numbers)
        )
        if max(numbers) * 10**self.decimals > _MOST_TICKS:
            raise InputError(
                "the power spans more than nine digits; round it, or use a larger unit"
            )
        self.table = (np.array(rows, object) * 10**self.decimals).astype(np.int64)

    @staticmethod
    def of(shop: Any) -> dict[str, Power]:
        """That of an instance's machines that draw any."""
        table = (
            shop.power_table / 10**shop.power_decimals if shop.power_decimals else shop.power_table
        )
        rows = zip(shop.machines, table.tolist(), strict=True)
        return {name: Power(*row) for name, row in rows if any(row)}

    @staticmethod
    def hashed(shop: Any) -> Hashed:
        return Hashed([shop.power_decimals], [shop.power_table]) if shop.has_power else Hashed()


def _numbers(machine: str, power: Any) -> tuple[Any, ...]:
    with located(f"power of machine {excerpt(machine)}"):
        if isinstance(power, Mapping):
            for stranger in power.keys() - set(STATES):
                raise unknown("state", stranger, STATES)
            power = Power(**power)
        if not isinstance(power, Power):
            raise InputError(f"{excerpt(power)} is not a Power, with work, setup and idle")
        return tuple(map(_number, STATES, astuple(power)))


def _number(state: str, value: object) -> Number:
    try:
        number = exact(value)
    except InputError:
        raise InputError(
            f"{state} must be a number from 0 to 2·10^9, not {excerpt(value)}"
        ) from None
    if number != round(number, MOST_DECIMALS):
        raise InputError(f"{state} is {excerpt(value)}; give it at most {MOST_DECIMALS} decimals")
    return number
