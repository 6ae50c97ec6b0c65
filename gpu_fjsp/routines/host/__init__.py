"""Selection, crossover, mutation and replacement: Python on the host, which numba compiles.

An index that comes from memory is made unsigned in hot loops, which spares numba's test for a
negative one. Beware that numba adds uint64 and a signed number as floats.
"""
