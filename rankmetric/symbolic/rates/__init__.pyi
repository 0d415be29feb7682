from ._domain import Index as Index
from ._indices import Size as Size
from ._sizes import Rules as Rules
