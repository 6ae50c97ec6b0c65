"""The hours in which a line is worked on: those of its machine, and of its worker while held."""

from collections.abc import Iterable
from typing import Any, NamedTuple

from gpu_fjsp.model.extensions.calendar import Calendar
from gpu_fjsp.model.extensions.downtime import Post
from gpu_fjsp.model.instance import Instance


class Hours(NamedTuple):
    calendar: Calendar
    shifts: Calendar
    """Without the listed breaks, of which an old plan need not have known."""

    def work_in(self, begin: int, end: int, expected: int | None, now: int) -> int:
        """The work in a span of the old plan, which knew the shifts but perhaps not every break.

        That is the `expected` work if some of the breaks explain the span. Otherwise the span was
        edited: it knew the breaks that are over, and none that is still to come.
        """
        calendar, shifts = self
        least, most = (one.between(begin, end) for one in (calendar, shifts))
        if expected is not None and least <= expected <= most:
            return expected
        moment = min(max(begin, now), end)
        return calendar.between(begin, moment) + shifts.between(moment, end)

    def end_of_work(self, begin: int, end: int, expected: int | None, now: int) -> int:
        return self.calendar.finished(begin, self.work_in(begin, end, expected, now))


class Phases(NamedTuple):
    """The hours of a line. They differ where a worker with breaks only sets up."""

    setting_up: Hours
    processing: Hours

    def earliest(
        self, shop: Instance, ready: int, arrival: int, setup: int, time: int
    ) -> tuple[Any, ...]:
        """The three times of a line whose machine and worker are `ready`."""
        lead = setup * (shop.setup_mode != "attached")
        if shop.break_mode == "avoid":
            return self._earliest_avoiding(max(arrival - lead, ready), setup, time)
        worked = self.setting_up.calendar.worked
        begin = max(worked(arrival) - lead, worked(ready))
        return self._earliest_pausing(begin, arrival, setup, time)

    def _earliest_pausing(self, begin: int, arrival: int, setup: int, time: int) -> tuple[Any, ...]:
        """The three times of a line whose setup may begin at that working time."""
        setting_up, processing = self.setting_up.calendar, self.processing.calendar
        setup_start = setting_up.resumed(begin)
        start = self.start_from(max(arrival, setting_up.finished(setup_start, setup)))
        return setup_start, start, processing.finished(start, time)

    def _earliest_avoiding(self, begin: int, setup: int, time: int) -> tuple[Any, ...]:
        """The three times of a line whose setup may begin at that time."""
        while calendar := self.obstacle(begin, begin + setup, begin + setup + time):
            begin = calendar.resumed(calendar.worked(calendar.next_break(begin)))
        return begin, begin + setup, begin + setup + time

    def start_from(self, time: int) -> int:
        calendar = self.processing.calendar
        return calendar.resumed(calendar.worked(time))

    def obstacle(self, setup_start: int, start: int, end: int) -> Calendar | None:
        """A calendar whose next break lies in the line's way."""
        setting_up, processing = self.setting_up.calendar, self.processing.calendar
        if processing.next_break(setup_start) < end:
            return processing
        is_in_setup = setup_start < start and setting_up.next_break(setup_start) < start
        return setting_up if is_in_setup else None


class ShopHours:
    def __init__(self, instance: Instance, named_posts: Iterable[Post], until: int) -> None:
        """A fact may name a post that is in none of the shop's options."""
        downtime, self._attends_only_setups = instance.downtime, instance.attends_only_setups
        shifts = downtime.calendars(until, only_shifts=True)
        self._of_machines = list(map(Hours, downtime.calendars(until), shifts))

        resting = set(downtime.resting_workers)
        posts = sorted(
            {*instance.resting_posts, *(one for one in named_posts if one[1] in resting)}
        )
        calendars = downtime.post_calendars(posts, until)
        post_shifts = downtime.post_calendars(posts, until, only_shifts=True)
        self._of_posts = {post: Hours(calendars[post], post_shifts[post]) for post in posts}

    def of(self, machine: int, worker: int) -> Phases:
        """The worker is one who is held, or `NO_WORKER`."""
        alone = self._of_machines[machine]
        together = self._of_posts.get((machine, worker), alone)
        return Phases(together, alone if self._attends_only_setups[machine] else together)
