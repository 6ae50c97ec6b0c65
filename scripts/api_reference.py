"""Write docs/reference.md from the docstrings of the public names."""

import inspect
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gpu_fjsp as fjsp

PAGE = Path(__file__).resolve().parents[1] / "docs/reference.md"
HEAD = """# API reference

These names are the whole public interface, and later releases keep them working.
`fjsp.__version__` is the release. [The Python interface](api.md) shows them in use.
`python scripts/api_reference.py` writes this page from the docstrings.
"""
TOPICS = {
    "Instances": "read write generate Instance Job Operation Setups SetupTable Learning Clock "
    "Power Progress",
    "Solving": "solve replan Result Point Run",
    "Schedules": "Schedule ScheduledOperation check Verdict read_schedule write_schedule "
    "as_schedule write_gantt explain Explanation compare Comparison",
    "Populations": "Evaluator Costs random_population order_crossover job_crossover mutate decode "
    "to_vectors from_vectors to_matrix from_matrix",
    "Uncertain times": "scenarios simulate Simulation write_simulation",
    "Policies": "Environment State StateCosts ShopTables policy Policy",
    "Campaigns": "bench import_results open_campaign Campaign verify Verification write_report",
    "Errors": "InputError InputWarning CampaignError DeviceError",
}
MEMBERS = {
    "Instance": "jobs setups ready_times transport breaks breakdowns overtime power "
    "skills attendance job_count machine_count operation_count operation_strand replace",
    "Clock": "date time",
    "Result": "facts",
    "Simulation": "facts",
    "Run": "evaluate improve spent",
    "Schedule": "operations records",
    "ScheduledOperation": "operation_name",
    "Verdict": "feasible",
    "Evaluator": "evaluate improve",
    "Environment": "reset step population tables as_gymnasium",
    "Campaign": "runs schedule front trace convergence commands",
}
_SECTION = re.compile(r"\n(Args|Attributes):\n")


def described(thing: Any) -> tuple[str, str, dict[str, str]]:
    """Its docstring's text, the title of its list, and that list's entries."""
    text, *section = _SECTION.split(inspect.getdoc(thing) or "")
    title, listing = section or ("", "")
    entries = re.findall(r"(?ms)^(\w+): (.*?)(?=^\w|\Z)", textwrap.dedent(listing))
    return text.strip(), title, {name: " ".join(words.split()) for name, words in entries}


def call_of(thing: Any) -> str:
    """Its parameters, without their types."""
    signature = inspect.signature(thing)
    parameters = [
        one.replace(annotation=one.empty)
        for one in signature.parameters.values()
        if one.name != "self"
    ]
    return str(signature.replace(parameters=parameters, return_annotation=signature.empty))


def entry(name: str, thing: Any, level: int) -> Iterator[str]:
    text, title, entries = described(thing)
    yield f"{'#' * level} `{name}`\n"
    if title == "Args" or inspect.isfunction(thing):
        yield (
            "```text\n"
            + textwrap.fill(name + call_of(thing), 100, subsequent_indent="    ")
            + "\n```\n"
        )
    yield f"{text}\n"
    if entries:
        yield f"| {'Argument' if title == 'Args' else 'Attribute'} | Meaning |\n|---|---|"
        yield "".join(f"| `{one}` | {meaning} |\n" for one, meaning in entries.items())


def public_things() -> Iterator[tuple[str, str, Any]]:
    """The topic, the name and the object of each."""
    for topic, names in TOPICS.items():
        for name in names.split():
            yield topic, name, getattr(fjsp, name)
            for member in MEMBERS.get(name, "").split():
                yield topic, f"{name}.{member}", getattr(getattr(fjsp, name), member)


def page() -> str:
    parts, topics = [HEAD], set()
    for topic, name, thing in public_things():
        if topic not in topics:
            topics.add(topic)
            parts.append(f"## {topic}\n")
        parts += entry(name, thing, level=4 if "." in name else 3)
    return "\n".join(parts)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
