"""The flexible job shop with sequence-dependent setup times, on CPUs and GPUs.

`__init__.pyi` lists the whole public interface. Each name is imported when first used, so that
importing the package compiles nothing and touches no GPU.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
