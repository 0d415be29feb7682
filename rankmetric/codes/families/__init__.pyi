from ._covering import Block as Block
from ._covering import DirectSumCode as DirectSumCode
from ._covering import RedundancyCode as RedundancyCode
from ._mrd import CartesianPower as CartesianPower
from ._mrd import Transpose as Transpose
