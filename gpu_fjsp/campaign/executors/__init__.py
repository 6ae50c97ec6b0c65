"""What turns batches into outcomes: this process, workers, or Dask."""
