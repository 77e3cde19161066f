"""Integrate and sum expressions that contain unknown functions.

The names in ``__all__`` are the whole public interface; every module below this one is private.
They are listed in ``__init__.pyi``, and load on first use, so that the command can answer
``--help`` without importing SymPy.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
