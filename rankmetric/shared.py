"""The face through which pickles name the helper classes that every package uses."""

from rankmetric._arguments import NotAnIntegerError
from rankmetric._integers import LongInt

__all__ = ["LongInt", "NotAnIntegerError"]
