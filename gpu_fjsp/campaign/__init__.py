"""Many runs: planned into batches, executed anywhere, and stored by one writer."""
