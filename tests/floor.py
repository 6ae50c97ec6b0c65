"""A shop floor that follows its plans only roughly, and exports where it stands each morning.

It goes minute by minute, and shares no code with the product.
"""

import csv
import random
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from pathlib import Path

ORIGIN = datetime(2027, 3, 22)
DAY, SHIFT = 1440, range(6 * 60, 14 * 60)
MACHINES = ("Saw", "Mill 1", "Mill 2", "Booth")
CHOICES = (("Saw",), ("Mill 1", "Mill 2"), ("Booth",), ("Mill 2",))
FAMILIES = ("black", "white", "red")
SKILLS = {"Ann": ("Saw", "Mill 1"), "Bob": ("Mill 1", "Mill 2"), "Cy": ("Saw", "Mill 2")}
EXPORTS = ("actual times", "statuses", "open rows")


@dataclass
class Task:
    job: str
    number: int
    machines: tuple
    time: int
    family: str
    earlier: "Task | None"
    is_held: bool = False
    machine: str | None = None
    worker: str | None = None
    setup_left: int = 0
    left: int = 0
    start: int | None = None
    end: int | None = None

    @property
    def key(self):
        return self.job, str(self.number)

    @property
    def waits_for_a_hold(self):
        return self.is_held or bool(self.earlier and self.earlier.waits_for_a_hold)


@dataclass
class Floor:
    seed: int
    has_workers: bool
    now: int = 0
    tasks: list = field(default_factory=list)
    breakdowns: list = field(default_factory=list)
    last_family: dict = field(default_factory=dict)
    busy: dict = field(default_factory=dict)

    def __post_init__(self):
        self.draw = draw = random.Random(self.seed)
        self.changeovers = {
            (machine, one, other): draw.choice([10, 25, 60]) * (one != other)
            for machine in MACHINES
            for one in FAMILIES
            for other in FAMILIES
        }
        self._orders, self._step = 0, draw.choice([1, 10])
        for _ in range(6):
            self._add_order()

    def _add_order(self):
        draw, earlier = self.draw, None
        self._orders += 1
        family = draw.choice(FAMILIES)
        for place in range(1, draw.randint(2, 4) + 1):
            work = draw.choice(CHOICES), draw.choice([30, 90, 200, 500]), family
            earlier = Task(f"{self._orders:04}", place * self._step, *work, earlier)
            self.tasks.append(earlier)

    def can_work(self, machine, minute):
        is_down = any(one == machine and a <= minute < b for one, a, b in self.breakdowns)
        return minute % DAY in SHIFT and minute // DAY % 7 < 5 and not is_down

    def worked(self, machine, begin, end):
        return sum(self.can_work(machine, minute) for minute in range(begin, end))

    def changeover(self, machine, family, task):
        return self.changeovers.get((machine, family, task.family), 0)

    def run_a_day(self, plan):
        """Each machine keeps to its list. No task takes the time that was planned."""
        by_key = {task.key: task for task in self.tasks}
        lists = {machine: [] for machine in MACHINES}
        for line in plan:
            task = by_key.get((line.job, line.operation_name))
            if task and task.machine is None:
                lists[line.machine].append((task, line.worker))
        begin = self.now + self.draw.randrange(DAY)
        self.breakdowns.append(
            (self.draw.choice(MACHINES), begin, begin + self.draw.choice([45, 400]))
        )
        until = self.now // DAY * DAY + DAY + self.draw.choice([SHIFT.start, SHIFT.start + 100])
        for minute in range(self.now, until):
            for machine in (one for one in MACHINES if self.can_work(one, minute)):
                self._work(machine, lists[machine], minute)
        self.now = until
        self._drop_setups()
        self._change_orders({line.job for line in plan if line.setup_start < until})

    def _work(self, machine, queue, minute):
        if machine not in self.busy and queue:
            task, worker = queue[0]
            is_ready = not task.earlier or (task.earlier.end or minute + 1) <= minute
            tied = [one for one in self.tasks if worker and one.worker == worker]
            if is_ready and all(one.end is not None and one.end <= minute for one in tied):
                self.busy[machine], task.machine, task.worker = queue.pop(0)[0], machine, worker
                task.setup_left = self.changeover(machine, self.last_family.get(machine), task)
                task.left = round(task.time * self.draw.choice([0.3, 0.9, 1, 1.2, 2]))
        if task := self.busy.get(machine):
            if task.setup_left:
                task.setup_left -= 1
                return
            task.start = minute if task.start is None else task.start
            self.last_family[machine] = task.family
            task.left -= 1
            if not task.left:
                task.end = minute + 1
                del self.busy[machine]

    def _drop_setups(self):
        """No export shows a setup that is under way."""
        for machine, task in list(self.busy.items()):
            if task.start is None:
                task.machine, task.worker, task.left = None, None, 0
                del self.busy[machine]

    def _change_orders(self, due_to_begin):
        """No export tells an order that was cancelled when it was due from one that ran."""
        draw, jobs = self.draw, {task.job for task in self.tasks} - due_to_begin
        untouched = sorted(jobs - {task.job for task in self.tasks if task.start is not None})
        cancelled = draw.sample(untouched, min(len(untouched), draw.randint(0, 1)))
        self.tasks = [task for task in self.tasks if task.job not in cancelled]
        for task in self.tasks:
            task.is_held = task.start is None and draw.random() < 0.05
        for _ in range(draw.randint(1, 2)):
            self._add_order()

    def export(self, kind):
        """Writes shop.csv, with its companions. An order's last row stays, as it tells an order
        that was finished early from one that was cancelled."""
        followed = {task.earlier.key for task in self.tasks if task.earlier}
        titles = ["Order", "Op", "Machine", "Time (min)", "Family", "Status", "Remaining (min)"]
        actual = ["Actual machine", "Actual operator", "Actual start", "Actual end"]
        rows = [
            [task.job, task.number, "|".join(task.machines), task.time, task.family]
            + [self._status(task), task.left or ""]
            + [task.machine, task.worker, date(task.start), date(task.end)] * (kind == EXPORTS[0])
            for task in self.tasks
            if task.end is None or kind != "open rows" or task.key not in followed
        ]
        _write("shop.csv", titles + actual * (kind == EXPORTS[0]), rows)
        changeovers = [[*key, time] for key, time in self.changeovers.items()]
        _write("shop.changeovers.csv", ["Machine", "From", "To", "Time (min)"], changeovers)
        _write("shop.machines.csv", ["Machine"], [[machine] for machine in MACHINES])
        _write("shop.shifts.csv", ["Days", "From", "To"], [["Mon-Fri", "06:00", "14:00"]])
        known = [[one, date(a), date(b)] for one, a, b in self.breakdowns]
        _write("shop.breakdowns.csv", ["Machine", "From", "To"], known)
        if self.has_workers:
            skills = [[worker, "|".join(own)] for worker, own in SKILLS.items()]
            _write("shop.workers.csv", ["Worker", "Skills"], skills)

    def _status(self, task):
        if task.start is None:
            return "on hold" if task.is_held else "released"
        return "in progress" if task.end is None else "done"


def date(minute):
    return None if minute is None else f"{ORIGIN + timedelta(minutes=minute):%d.%m.%Y %H:%M}"


def _write(name, titles, rows):
    with Path(name).open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=";").writerows([titles, *rows])
