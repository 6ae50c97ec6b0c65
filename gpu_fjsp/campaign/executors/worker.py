"""A worker process: batches arrive on standard input, and outcomes leave on standard output."""

import logging
import os
import pickle
import queue
import sys
import threading
from typing import Any, BinaryIO

from gpu_fjsp.errors import InputError


class _Channel(logging.Handler):
    """Sends messages to the campaign, log records among them."""

    def __init__(self) -> None:
        super().__init__()
        self._file = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what a user's algorithm prints must not end up among the messages

    def send(self, kind: str, content: Any) -> None:
        try:
            self._file.write(pickle.dumps((kind, content)))
            self._file.flush()
        except BrokenPipeError:
            os._exit(0)

    def emit(self, record: logging.LogRecord) -> None:
        self.send("log", (record.levelno, record.getMessage()))


def _listen(source: BinaryIO, inbox: queue.SimpleQueue[bytes]) -> None:
    """However the campaign ends, its pipe closes, and this process goes at once."""
    try:
        while True:
            inbox.put(pickle.load(source))
    finally:
        os._exit(0)


def main() -> None:
    channel, log = _Channel(), logging.getLogger("gpu_fjsp")
    log.addHandler(channel)
    log.setLevel(logging.INFO)
    inbox: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(os.fdopen(os.dup(0), "rb"), inbox), daemon=True).start()

    from gpu_fjsp.campaign.executors.perform import DeviceLost, perform
    from gpu_fjsp.routines.keys import keys_for

    keys_for(0, 0, 0, 1)  # the first compiled call loads the rest of numba; a spare has time for it
    placement = pickle.loads(inbox.get())
    try:
        channel.send("ready", placement.open().free_memory())
        while True:
            outcomes = perform(pickle.loads(inbox.get()), placement)
            sys.stdout.flush()
            channel.send("done", outcomes)
    except InputError as error:
        channel.send("refused", str(error))
    except DeviceLost as error:
        channel.send("lost", str(error))
    os._exit(1)


if __name__ == "__main__":
    main()
