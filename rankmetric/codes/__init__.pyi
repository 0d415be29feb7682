from ._code import Code as Code
from ._elementary import ElementarySubspace as ElementarySubspace
from ._linear import LinearCode as LinearCode
from ._reading import load_code as load_code
from ._space import RankSpace as RankSpace
