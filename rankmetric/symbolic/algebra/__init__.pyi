from ._budget import OutOfWork as OutOfWork
from ._budget import announce as announce
from ._budget import metered as metered
from ._budget import spend as spend
from ._budget import work_budget as work_budget
from ._budget import work_left as work_left
from ._fractions import Fraction as Fraction
from ._setting import Setting as Setting
