"""Rewrite LaTeX as plain lines: a matrix as nested brackets, and a tabular as a table."""

import re

from rankmetric.codes.files.printouts._printout import Line

SIGNS = re.compile(r"\\\\|\\[a-zA-Z]{2}|\\[\[{(]|\$(?!\.1)[^$\n]*\$")
SIZE = r"(?:\\(?:left|right|[bB]igg?[lr]?)(?![a-z])\s*)"
COLUMNS = r"(?:\s*\[\w\])?\s*\{(?:[^{}]|\{[^{}]*\})*\}"
MATRIX = re.compile(
    rf"(?P<left>{SIZE}[(\[]\s*(?=\\begin\{{(?:array|(?:small)?matrix)\}}))?"
    rf"\\begin\{{(?:array\}}{COLUMNS}|[pbB]?(?:small)?matrix(?:\*\}}\[\w\]|\*?\}}))"
    r"(?P<body>(?:(?!\\begin).)*?)\\end\{(?:array|\w*matrix\*?)\}"
    rf"(?(left)\s*{SIZE}[)\]])",
    re.DOTALL,
)
TABULAR = re.compile(
    rf"\\begin\{{tabular\}}{COLUMNS}(?P<body>(?:(?!\\begin).)*?)\\end\{{tabular\}}", re.DOTALL
)
ROW_END = re.compile(r"\\\\(?:\[[\d.-]+[a-z]{2}\])?|\\cr\b")
BREAK = "\x02"
BEFORE = [
    (r"\\(?:documentclass|usepackage|label|caption|tag)(?:\[.*\])?\{.*\}|\\in\b.*", ""),
    (r"\\(?:begin|end)\{(?:document|table|center|equation|displaymath|align|gather)\*?\}(?:\[[!\w]+\])?", ""),
    (r"\\text(?:rm)?\{ *and *\}", " "),
    (r"\\(?:math\w+|text\w*|boldsymbol|bm)\{([^{}]*)\}", r"\1"),
    (r"(?<!\\)\\(?:[\[\](),;:! ]|(?:q?quad|centering|hline|toprule|bottomrule|displaystyle)\b)|~", " "),
    (r"\$(?!\.1)", ""),
    (r"&\s?=", "="),
]
AFTER = [(SIZE, ""), (r"\\\{|\\langle\b", "{"), (r"\\\}|\\rangle\b", "}"), (r"(?m)(?<=[\]}]) *\. *$", "")]


def rewrite(lines: list[Line]) -> list[Line]:
    """Return the lines without markup. Each keeps its number."""
    text = "\n".join(line.text for line in lines)
    if not SIGNS.search(text):
        return lines
    for pattern, replacement in BEFORE:
        text = re.sub(pattern, replacement, text)
    text = TABULAR.sub(_table, MATRIX.sub(_matrix, text))
    for pattern, replacement in AFTER:
        text = re.sub(pattern, replacement, text)
    rewritten = []
    for line, new in zip(lines, ROW_END.sub(BREAK, text).split("\n"), strict=True):
        parts = [part for part in new.split(BREAK) if part.strip()]
        rewritten += [Line(line.number, part) for part in parts] if line.text else [line]
    return rewritten


def _rows(match: re.Match[str], before: str, after: str, between: str) -> str:
    """Put each row on the line where it starts, and keep the number of lines."""
    text = "\n" * match.string.count("\n", match.start(), match.start("body"))
    for part in ROW_END.split(match["body"]):
        if "\\midrule" in part:
            text, part = text + "|---|" + BREAK, part.replace("\\midrule", "")
        lead = part[: len(part) - len(part.lstrip())].count("\n")
        cells = [" ".join(cell.split()) for cell in part.split("&")]
        row = before + between.join(cells) + after if any(cells) else ""
        text += "\n" * lead + row + "\n" * (part.count("\n") - lead)
    return text + "\n" * match.string.count("\n", match.end("body"), match.end())


def _matrix(match: re.Match[str]) -> str:
    return "[" + _rows(match, "[", ",],", ",") + "]"


def _table(match: re.Match[str]) -> str:
    return _rows(match, "|", "|" + BREAK, "|")
