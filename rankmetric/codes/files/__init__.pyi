from ._writing import SUFFIXES as SUFFIXES
from ._writing import write_atomically as write_atomically
