"""What every kind of annealing accepts."""

import math

ONE = 256


def allowance(start_temperature, step, steps, luck, charge=0):
    """By how much a move may raise the cost. Its `luck` is a random number below `ONE`."""
    temperature = start_temperature * (ONE - ONE * step // steps) // ONE
    return (temperature * round(-math.log((luck + 0.5) / ONE) * ONE) // ONE - charge) // ONE
