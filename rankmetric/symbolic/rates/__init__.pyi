from ._domain import Index as Index
from ._indices import Size as Size
from ._rate import base_of_powers as base_of_powers
from ._sizes import Rules as Rules
