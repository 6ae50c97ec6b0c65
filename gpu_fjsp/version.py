"""The product's version.

It is part of every stored run's identity, so raise it whenever a seeded result changes, or the
parameters that are stored with it.
"""

VERSION = __version__ = "1.8.0"
