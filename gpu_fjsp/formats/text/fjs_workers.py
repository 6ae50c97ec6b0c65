"""The worker-flexible variant of `.fjs`. It has the same header, and must not be misread."""

from gpu_fjsp.formats.files import Source
from gpu_fjsp.formats.format import WHOLE_FILE, Format, Misfit, ReadOptions
from gpu_fjsp.formats.text.tokens import Tokens, looks_like_numbers
from gpu_fjsp.model import limits
from gpu_fjsp.model.instance import Instance


def refuse(source: Source, options: ReadOptions) -> Instance:
    tokens = Tokens(source, options)
    try:
        tokens.header("jobs machines workers", (2, 3))
        jobs, machines = tokens.size("jobs", limits.JOBS), tokens.size("machines", limits.MACHINES)
        tokens.skip_line()
        for _job in range(jobs):
            for _operation in range(tokens.size("operations", limits.OPERATIONS)):
                for _machine in range(tokens.whole("machines", 1)):
                    tokens.machine(machines)
                    for _worker_or_time in range(2 * tokens.whole("workers", 1)):
                        tokens.number("a worker or a time")
        tokens.finish("the last job")
    except Misfit:
        raise Misfit("is not a worker-flexible instance") from None
    raise Misfit(
        "is a worker-flexible instance (each machine lists workers and their times); "
        "workers are not part of this problem",
        WHOLE_FILE,
    )


FORMAT = Format("fjs-workers", looks_like_numbers, refuse, is_last_resort=True)
