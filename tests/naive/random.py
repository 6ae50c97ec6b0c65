"""SplitMix64 in Python's own integers."""


def derive(key, counter):
    bits = (int(key) + (counter + 1) * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def draw(key, counter, limit):
    return (derive(key, counter) >> 32) * limit >> 32
