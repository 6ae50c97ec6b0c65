"""Code that is written once, and compiled for both the CPU and the GPU.

A routine allocates nothing, raises nothing, uses no floats, and returns views only inside a tuple.
Indices into arrays are unsigned wherever they come from memory, which spares numba's test for
negative ones. Beware that numba adds two unsigned numbers as uint64, and that uint64 with a signed
one is a float. The `Cells` of `memory.py` have neither trap.
"""
