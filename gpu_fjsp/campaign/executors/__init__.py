"""What turns batches into results: this process, workers, or Dask."""
