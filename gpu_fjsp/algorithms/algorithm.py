"""What every algorithm is: validated parameters, and a search. Ours advance a whole batch."""

from gpu_fjsp.devices.placement import Placement
from gpu_fjsp.model.schedule import Schedule
from gpu_fjsp.runs.batch import Batch
from gpu_fjsp.runs.progress import RunProgress
from gpu_fjsp.runs.settings import AlgorithmSettings


class Algorithm(AlgorithmSettings):
    def search(self, batch: Batch) -> None:
        """Advance all runs of the batch together, until none is left."""
        raise NotImplementedError

    def find_schedules(self, progress: RunProgress, placement: Placement) -> list[list[Schedule]]:
        """Make the runs. Returns for each its best schedule alone, or its front."""
        with placement.open().activated():
            batch = Batch(progress, placement)
            self.search(batch)
            return batch.schedules()
