"""The product's version.

It is part of every stored run's identity, so raise it whenever a seeded result changes.
"""

VERSION = __version__ = "1.3.0"
