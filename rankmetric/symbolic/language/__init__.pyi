from ._parse import parse_expression as parse_expression
from ._parse import parse_substitutions as parse_substitutions
