from ._fractions import Fraction as Fraction
