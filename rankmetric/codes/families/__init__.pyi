from ._covering import Block as Block
from ._covering import DirectSumCode as DirectSumCode
from ._covering import RedundancyCode as RedundancyCode
from ._field_blocks import FieldBlockCode as FieldBlockCode
from ._gabidulin_sum import GabidulinSumCode as GabidulinSumCode
from ._mrd import CartesianPower as CartesianPower
from ._mrd import Transpose as Transpose
from ._twisted import TwistedCode as TwistedCode
