"""What a report calls each setting, and which of them it shows."""

import json
from collections import Counter
from collections.abc import Iterable, Mapping

from gpu_fjsp.campaign.series import Setting
from gpu_fjsp.errors import InputError, excerpt, unknown
from gpu_fjsp.runs.budget import Budget

Labels = dict[Setting, str]


def label_settings(settings: list[Setting]) -> Labels:
    """The algorithm's name, with whatever tells it from its namesakes."""
    labels = {}
    for setting in settings:
        namesakes = [
            particulars(other) for other in settings if other.algorithm == setting.algorithm
        ]
        uses = Counter(item for other in namesakes for item in other.items())
        own = particulars(setting).items()
        telling = [text for aspect, text in own if text and uses[aspect, text] < len(namesakes)]
        telling += ["unchecked"] * (not setting.is_checked)
        labels[setting] = (
            f"{setting.algorithm} ({', '.join(telling)})" if telling else setting.algorithm
        )
    return labels


def particulars(setting: Setting) -> dict[str, str]:
    parameters = json.loads(setting.parameters).items()
    budget = str(Budget(**json.loads(setting.budget)))
    if size := setting.term("limit_per"):
        budget += f" per {size}"
    if target := setting.term("target"):
        budget += f" or the target {target}"
    is_imported = setting.term("imported")
    return {
        "parameters": ", ".join(f"{name}={value}" for name, value in parameters),
        "budget": "" if is_imported else budget,
        "hardware": setting.hardware,
        "version": "imported" if is_imported else f"version {setting.version}",
        "revision": setting.revision and f"code {setting.revision}",
    }


def meant(word: str, labels: Labels) -> list[Setting]:
    """The settings of a label; or else all those of an algorithm or of a sweep."""
    found = [setting for setting, label in labels.items() if label == word] or [
        setting
        for setting in labels
        if word in (setting.algorithm, (setting.term("sweep") or {}).get("of"))
    ]
    if not found:
        raise unknown("algorithm", word, dict.fromkeys(labels.values()))
    return found


def chosen_labels(labels: Labels, wanted: Iterable[str], names: Mapping[str, str]) -> Labels:
    """Those that are wanted, in that order and under their new names."""
    order = [setting for word in wanted for setting in meant(word, labels)] or list(labels)
    new_names = {setting: new for old, new in names.items() for setting in meant(old, labels)}
    chosen = {setting: new_names.get(setting, labels[setting]) for setting in order}
    olds: dict[str, str] = {}
    for setting, name in chosen.items():
        if olds.setdefault(name, labels[setting]) != labels[setting]:
            both = f"{olds[name]} and {labels[setting]}"
            raise InputError(f"{both} would both be called {excerpt(name)}")
    return chosen
