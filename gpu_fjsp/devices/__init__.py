"""Where work runs: finding a CPU or a GPU, and what each offers the layers above."""
