"""A naive twin for each fast routine: lists and loops, with everything worked out afresh.

`tests/reference.py` is the decoder that they all stand on.
"""
