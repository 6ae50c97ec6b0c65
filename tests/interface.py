"""Everything that a program can lean on, as a set of lines.

At a release, `python -m tests.interface` prints the file for tests/releases/.
"""

import contextlib
import inspect
import tempfile
from collections import ChainMap

import gpu_fjsp as fjsp
from gpu_fjsp.algorithms import registry
from gpu_fjsp.cli import main
from tests.support import cli, cli_json, csv_rows


def interface():
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        return {*python_names(), *flags(), *output_fields()}


def python_names():
    for name in fjsp.__all__:
        yield from described(name, getattr(fjsp, name))
    shop = fjsp.read("example")
    for one in (shop, fjsp.Evaluator(shop, "cpu")):
        yield from (f"{type(one).__name__}.{name}" for name in vars(one) if name[0] != "_")
    for algorithm in registry.choose([*registry.ALGORITHMS, *registry.PEERS], {}):
        yield f"--algorithm {algorithm.name}"
        yield from (f"--param {algorithm.name}.{name}" for name in algorithm.parameters)


def described(name, thing):
    yield name
    is_built_by_users = inspect.isclass(thing) and not issubclass(thing, Exception | fjsp.Run)
    if inspect.isfunction(thing) or is_built_by_users:
        for place, one in enumerate(inspect.signature(thing).parameters.values()):
            yield f"{name}({one.name}=)"
            if one.kind is one.POSITIONAL_OR_KEYWORD:
                yield f"{name}({one.name} in place {place})"
            if one.default is not one.empty:
                yield f"{name}({one.name} left out)"
    if inspect.isclass(thing):
        ours = [vars(one) for one in thing.__mro__ if one.__module__.startswith("gpu_fjsp")]
        for member, value in ChainMap(*ours).items():
            if member[0] != "_":
                yield from described(f"{name}.{member}", value)


def flags():
    for name, command in main.commands.items():
        yield from (f"gpufjsp {name} {flag}" for one in command.params for flag in one.opts)


def output_fields():
    commands = {
        "solve": ("example", "--algorithm", "spt", "--out", "plan.csv"),
        "check": ("example", "plan.csv"),
        "bench": ("example", "--algorithm", "spt", "--seeds", 1, "--threads", 1),
        "instances": ("classes",),
    }
    for name, arguments in commands.items():
        yield from (f"{name} --json: {path}" for path in paths(cli_json(name, *arguments)))
    cli("export", "results", "example", "--out", "stored.csv")
    for table in ("plan.csv", "stored.csv", "results/runs.csv"):
        yield from (f"{table}: {place} {title}" for place, title in enumerate(csv_rows(table)[0]))


def paths(document):
    if isinstance(document, list) and document:
        yield from paths(document[0])
    elif isinstance(document, dict):
        for key, value in document.items():
            yield key
            yield from (f"{key}.{path}" for path in paths(value))


if __name__ == "__main__":
    print("\n".join(sorted(interface())))
