from ._convert import from_sage as from_sage
from ._convert import to_sage as to_sage
