from ._recurrence import Recurrence as Recurrence
from ._steps import Explanation as Explanation
from ._steps import Step as Step
from ._steps import step as step
from ._verdict import Verdict as Verdict
