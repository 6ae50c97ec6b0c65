"""Which tables and columns speak of workers, groups of machines, precedence and waits."""
