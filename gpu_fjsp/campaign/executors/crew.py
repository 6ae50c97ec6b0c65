"""The campaign's end of its worker processes: starting them, talking to them, ending them."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from contextlib import suppress
from typing import IO, Any, cast

from gpu_fjsp.campaign.planner import Work
from gpu_fjsp.devices.placement import Placement

_MOST_SPARES = 8


class Worker:
    def __init__(
        self, process: subprocess.Popen[bytes], placement: Placement, messages: "Messages"
    ) -> None:
        self.placement, self._process = placement, process
        self.free_memory: int | None = None
        """Known once the worker is ready."""
        self.work: Work | None = None
        threading.Thread(target=self._relay, args=(messages,), daemon=True).start()
        self.send(pickle.dumps(placement))

    def send(self, payload: bytes) -> None:
        pipe = cast(IO[bytes], self._process.stdin)
        with suppress(BrokenPipeError):  # the relay reports its death
            pickle.dump(payload, pipe)
            pipe.flush()

    def _relay(self, messages: "Messages") -> None:
        with cast(IO[bytes], self._process.stdout) as pipe:
            kind = None
            while kind != "lost":
                try:
                    kind, content = pickle.load(pipe)
                except (EOFError, pickle.UnpicklingError):
                    kind, content = "lost", f"exit status {self._process.wait()}"
                messages.put((self, kind, content))

    def end(self) -> None:
        _end(self._process)


Messages = queue.SimpleQueue[tuple[Worker, str, Any]]


class Crew:
    """It starts some spare processes at once, which load their libraries while the campaign reads
    its instances."""

    def __init__(self, spares: int) -> None:
        self.messages = Messages()
        self._spares = [_spawn() for _ in range(min(spares, _MOST_SPARES))]

    def hire(self, placements: list[Placement]) -> list[Worker]:
        """A worker for each placement. Spares that are left over are ended."""
        processes = [self._spares.pop() if self._spares else _spawn() for _ in placements]
        self.close()
        pairs = zip(processes, placements, strict=True)
        return [Worker(process, placement, self.messages) for process, placement in pairs]

    def close(self) -> None:
        while self._spares:
            with self._spares.pop() as spare:  # closes its pipes
                _end(spare)


def _spawn() -> subprocess.Popen[bytes]:
    """Unlike multiprocessing's children, it does not run the user's main script again."""
    search_path = [*map(os.path.realpath, sys.path), os.environ.get("PYTHONPATH")]
    return subprocess.Popen(
        [sys.executable, "-P", "-m", "gpu_fjsp.campaign.executors.worker"],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": os.pathsep.join(filter(None, search_path))},
        start_new_session=True,  # Ctrl-C is for the campaign, which then ends its workers
    )


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    process.wait()
    with suppress(BrokenPipeError):
        cast(IO[bytes], process.stdin).close()
