"""A plan's lines in JSON, with their marks for the next replanning."""

from collections import defaultdict
from typing import Any

from gpu_fjsp.model.instance import Instance
from gpu_fjsp.model.marks import Fact
from gpu_fjsp.model.replanning.stamps import all_lines
from gpu_fjsp.model.schedule import Schedule, ScheduledOperation, record_of

Record = dict[str, Any]


def to_document(schedule: Schedule) -> Record:
    """Stamps and families stand apart, by job and place, so that the lines stay plain."""
    shop, own, gone = schedule.instance, [], []
    stamps: dict[str, dict[int, str]] = defaultdict(dict)
    for line in all_lines(schedule):
        if line.fact == Fact.GONE:
            gone.append(_with_marks(shop, line) | {"stamp": str(line.marks.stamp)})
        else:
            own.append(_with_marks(shop, line))
            stamps[line.job][line.operation] = str(line.marks.stamp)
    in_order = {job: [one[place] for place in sorted(one)] for job, one in stamps.items()}
    return {"operations": own, **({"gone": gone} if gone else {}), "stamps": in_order}


def _with_marks(shop: Instance, line: ScheduledOperation) -> Record:
    marks = {"family": line.marks.family, "pinned": line.pinned, "fact": line.fact}
    record = record_of(shop, line, has_names=line.operation_name is not None)
    return record | {key: value for key, value in marks.items() if value}


def records_in(plan: Record) -> Any:
    """Its records, with their stamps. What is amiss is left for the caller to refuse."""
    records, gone = plan.get("operations", plan.get("schedule")), plan.get("gone")
    stamps = plan.get("stamps")
    if not isinstance(records, list):
        return records
    for record in (one for one in records if isinstance(one, dict) and isinstance(stamps, dict)):
        own, place = stamps.get(str(record.get("job"))), record.get("operation")  # type: ignore[union-attr]
        if isinstance(own, list) and isinstance(place, int) and 0 < place <= len(own):
            record.setdefault("stamp", own[place - 1])
    return records + gone if isinstance(gone, list) else records
