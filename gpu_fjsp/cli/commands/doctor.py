from typing import Any

import click

from gpu_fjsp.cli import console, options


@click.command("doctor")
@options.as_json
def command(as_json: bool) -> None:
    """Find devices and libraries, self-test each backend, and measure its speed."""
    from gpu_fjsp.api.doctor import diagnose

    found = diagnose()
    if as_json:
        console.print_json({"version": 1, **found})
    else:
        _print(found)
    if any(trial["problem"] for trial in found["backends"]):
        raise SystemExit(console.FAILED)


def _print(found: dict[str, Any]) -> None:
    fields = {
        "versions": ", ".join(f"{name} {version}" for name, version in found["versions"].items()),
        "processor": f"{found['processor']}, {found['cores']} cores, {found['system']}",
        "driver": found["driver"],
        **{f"GPU {gpu['index']}": _describe(gpu) for gpu in found["gpus"]},
        "no GPU runs": found["gpu_problem"],
    }
    console.print_fields(fields)
    click.echo()
    rows = (
        [
            trial["device"],
            trial["backend"],
            *(
                rate and f"{rate:,.0f}"
                for rate in (trial["evaluations_per_second"], trial["iterations_per_second"])
            ),
            trial["problem"] or "passed",
        ]
        for trial in found["backends"]
    )
    titles = ["device", "backend", "evaluations/s", "search iterations/s", "self-test"]
    console.print_table(titles, rows, left=(0, 1, 4))
    click.echo(f"\nSpeeds are on {found['instance']}.")


def _describe(gpu: dict[str, Any]) -> str:
    major, minor = gpu["capability"]
    memory = f"{gpu['memory'] / 2**30:.1f} GiB"
    return f"{gpu['name']}, PCI {gpu['pci_address']}, {memory}, sm_{major}{minor}"
