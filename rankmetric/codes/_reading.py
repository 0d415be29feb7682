"""Read code files."""

import json
from pathlib import Path
from typing import Any

from ._code import Code
from ._linear import build_code
from ._space import RankSpace


def load_code(path: Any) -> Code:
    """Read a code from its JSON form."""
    data = json.loads(Path(path).read_bytes())
    space = RankSpace(data["q"], data["m"], data["n"], data["modulus"])
    return build_code(space, data["generators"], data["translates"], data["span"])
