"""The third step: the shop that a reading describes. It changes nothing of the reading."""
