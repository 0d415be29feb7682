"""Brackets as structure: rows, matrices and lists of matrices, as programs print them or take them."""

import re
from dataclasses import dataclass, field
from itertools import groupby, pairwise
from sys import intern
from typing import Any

from rankmetric.codes.files.printouts._fields import Kind, kind, split_at_spaces
from rankmetric.codes.files.printouts._printout import Line, Printout, Row

CLOSERS = {"[": "]", "(": ")", "{": "}"}
BRACKET = re.compile(r"([\[\](){}])")
LISTS = ("c", "list", "tuple", "set", "frozenset", "rbind", "List", "Set")
ARRAYS = ("array", "asarray", "tensor", "MatrixForm", "TableForm", "GF", "gf", "uint8", "uint16", "uint32")
IN_RING = ("matrix", "Matrix", "vector", "Vector")
CALL = rf"(?:\w+\.)?({'|'.join(LISTS + ARRAYS + IN_RING)})"
OPENING = re.compile(rf"\s*(return\s+)?(?:{CALL})?[\[({{]")
CALLED = re.compile(rf"(?<![\w.]){CALL}$")
KEYWORD = re.compile(r"(dtype|order|irreducible_poly|primitive_element|sparse|shape|device)\s*=.*")
RING = re.compile(r"[A-Za-z_][\w.]*(\(.*\))?")
WRAPPING_WIDTH = 56
DEEPEST = 12

Node = Any  # A Row, or a list of nodes.


class StrayTextError(ValueError):
    """There is text between the brackets of two rows."""


@dataclass(slots=True)
class Group:
    """What a pair of brackets holds: pieces of lines, and further groups."""

    opener: str
    line: int
    call: str = ""
    items: list[Any] = field(default_factory=list)
    last_line: int = 0

    def __str__(self) -> str:
        inside = "".join(item.text if isinstance(item, Line) else str(item) for item in self.items)
        return self.call + self.opener + inside + CLOSERS[self.opener]


def read_brackets(lines: list[Line], out: Printout) -> Node:
    """Return a row, a list of rows, or a list of those."""
    top = _tree(lines, out)
    return _sequence(top, out, "," if sum(isinstance(item, Group) for item in top.items) > 1 else "")


def _tree(lines: list[Line], out: Printout) -> Group:
    stack = [Group("", lines[0].number)]
    for line in lines:
        number, text = line
        out.tick(number // 2)
        if not text:
            stack[-1].items.append(line)
        parts = BRACKET.split(text)
        for before, bracket in zip(parts[::2], [*parts[1::2], ""], strict=True):
            call = CALLED.search(before) if bracket in CLOSERS and before[-1:].isalnum() else None
            if (piece := before[: call.start()] if call else before).strip():
                stack[-1].items.append(Line(number, piece))
            if bracket in CLOSERS:
                stack[-1].items.append(group := Group(bracket, number, call[1] if call else ""))
                stack.append(group)
                if len(stack) > DEEPEST:
                    raise ValueError(f"line {number}: the brackets are nested too deeply for a code")
            elif bracket and CLOSERS.get(stack[-1].opener) != bracket:
                raise ValueError(f"line {number}: {bracket!r} closes no bracket of its kind")
            elif bracket:
                stack.pop().last_line = number
    if len(stack) > 1:
        raise ValueError(
            f"line {stack[-1].line}: {stack[-1].opener!r} is never closed; is the file truncated?"
        )
    return stack[0]


def _node(group: Group, out: Printout, parent: str) -> Node:
    if not any(isinstance(item, Group) for item in group.items):
        if group.call and group.call not in (*LISTS, "vector"):
            raise ValueError(f"line {group.line}: {str(group)!r:.40} holds no list of entries")
        return _leaf(group, out, parent)
    if group.call and group.call not in LISTS:
        return _call(group, out)
    return _sequence(group, out, group.opener)


def _entries(text: str) -> list[str]:
    text = text.replace("&", ",")
    if "," not in text:
        return split_at_spaces(text.replace("|", " "))
    return [intern(entry.strip().strip("\"'")) for entry in text.strip().removesuffix(",").split(",")]


def _leaf(group: Group, out: Printout, parent: str) -> Node:
    """MATLAB ends a row at a semicolon or with the line, where the others wrap one long row."""
    out.tick((out.last_line + group.line) // 2)
    pieces = list[Line]()
    for number, text in group.items:
        if (
            pieces
            and pieces[-1].text.rstrip().endswith("...")
            and pieces[-1].text.strip(" .")
            and parent != "["
        ):
            pieces[-1] = Line(pieces[-1].number, pieces[-1].text.rstrip()[:-3] + " " + text)
        elif text:
            pieces.append(Line(number, text))
    joined = " ".join(piece.text for piece in pieces)
    if len(pieces) <= 1 and ";" not in joined:
        return Row(group.line, _entries(joined))
    rows = [
        Row(number, _entries(part)) for number, text in pieces for part in text.split(";") if part.strip()
    ]
    widths = {len(row.fields) for row in rows}
    if ";" in joined:
        if widths != {1} or out.n == 1:
            return rows
        if not out.n and len(rows) > 1 and not parent:
            out.doubts.append(f"read line {group.line} as one row, though MATLAB means a column; give n")
        return Row(group.line, [row.fields[0] for row in rows])
    whole = Row(group.line, _entries(joined))
    if len(widths) > 1 or parent == "[" or group.call or (out.n and out.n not in widths):
        is_wrapped = parent or group.call or out.n or len(pieces[0].text) >= WRAPPING_WIDTH
        return whole if is_wrapped else rows
    if out.n or not (len(pieces[0].text) >= WRAPPING_WIDTH or pieces[0].text.rstrip().endswith(",")):
        return rows
    is_numbers = all(kind(entry) is Kind.NUMBER for row in rows for entry in row.fields)
    reading = "a row to each line" if is_numbers else "one row"
    out.doubts.append(f"read the brackets that open on line {group.line} as {reading}; give n to choose")
    return rows if is_numbers else whole


def _sequence(group: Group, out: Printout, parent: str) -> Node:
    """Return the nodes of the groups inside a group, between which there may be only punctuation."""
    nodes, groups, gaps = list[Node](), list[Group](), [""]
    for item in group.items:
        if isinstance(item, Group):
            nodes.append(_node(item, out, parent))
            groups.append(item)
            gaps.append("")
        elif item.text.strip(" \t,;") in ("", "return") and not re.search(
            r",\s*,\s*$", item.text * bool(group.opener)
        ):
            gaps[-1] += item.text or "\n"
        else:
            hint = "; print the whole of it" if "..." in item.text else ""
            raise StrayTextError(f"line {item.number}: expected a row, not {item.text.strip()!r:.40}{hint}")
    if len(nodes) == 1 and group.opener in ("", "(") and "," not in gaps[-1] * bool(group.opener):
        return nodes[0]
    commas = [bool(re.search("[,;]", gap)) for gap in gaps[1:-1]]
    if all(isinstance(node, Row) for node in nodes):
        for row, gap in zip(nodes[1:], gaps[1:], strict=False):
            row.starts_block = "\n" in gap
        return _arrange(nodes, groups, commas, group.opener)
    odd = next((inner for inner, node in zip(groups, nodes, strict=True) if isinstance(node, Row)), None)
    if odd:
        raise ValueError(f"line {odd.line}: there is a single row among matrices")
    if parent == "[" and any(";" in gap for gap in gaps[1:-1]):
        raise ValueError(f"line {group.line}: MATLAB joins these matrices into one; print the result")
    return nodes


def _arrange(rows: list[Row], groups: list[Group], commas: list[bool], opener: str) -> Node:
    """Sage and Magma print a matrix with no brackets round it, so in a list only the commas part them."""
    if all(commas) and (opener or any(len(row.fields) > 1 for row in rows)):
        return rows
    lines = [list(same) for _, same in groupby(range(len(rows)), lambda i: rows[i].line)]
    if not opener and all(len(row.fields) == 1 for row in rows):
        return [Row(rows[line[0]].line, [rows[i].fields[0] for i in line]) for line in lines]
    is_beside = any(not commas[i] and a.last_line == b.line for i, (a, b) in enumerate(pairwise(groups)))
    if is_beside and len(lines) > 1:
        return _side_by_side(rows, lines, commas, opener)
    if not any(commas) or (
        not opener and len(lines) == len(rows) and all(row.starts_block for row in rows[1:])
    ):
        return rows
    blocks = [[rows[0]]]
    for row, comma in zip(rows[1:], commas, strict=True):
        blocks += [[]] if comma else []
        blocks[-1].append(row)
    return blocks if opener or len({len(block) for block in blocks}) == 1 else rows


def _side_by_side(rows: list[Row], lines: list[list[int]], commas: list[bool], opener: str) -> Node:
    """Sage's prompt sets the matrices of a list next to each other, in bands that end with commas."""
    blocks, band = list[list[Row]](), list[list[Row]]()
    for line in lines:
        if not band or rows[line[0]].starts_block or commas[line[0] - 1]:
            band = [[] for _ in line]
            blocks += band
        if len(line) != len(band):
            raise ValueError(f"line {rows[line[0]].line} has {len(line)} rows side by side, not {len(band)}")
        for block, i in zip(band, line, strict=True):
            rows[i].starts_block = not block
            block.append(rows[i])
    return blocks if opener and any(commas) else [row for block in blocks for row in block]


def _call(group: Group, out: Printout) -> Node:
    """Return the data in ``array(...)``, ``matrix(F, ...)`` and the like. The rest must be harmless."""
    data, text = list[Group](), ""
    for item in group.items:
        if isinstance(item, Line):
            text += item.text
        elif re.search(r"[\w=]\s*$", text) or (item.call == "GF" and "[" not in str(item)):
            out.prose.append(text.rpartition(",")[2] + str(item))
            text += f"{item.call}()"
        else:
            data.append(item)
            text += ","
    arguments = [argument.strip() for argument in text.split(",") if argument.strip()]
    out.prose += arguments
    numbers = [int(argument) for argument in arguments if re.fullmatch("[0-9]{1,600}", argument)]
    rings = [argument for argument in arguments if RING.fullmatch(argument)]
    keywords = [argument for argument in arguments if KEYWORD.fullmatch(argument)]
    is_plain = len(arguments) == len(numbers + rings + keywords) and len(rings) <= (group.call in IN_RING)
    if len(data) != 1 or not is_plain or data[0].call == "c" or (numbers and group.call in ("array", "GF")):
        raise ValueError(f"line {group.line}: cannot read the arguments of {group.call}; print its result")
    out.is_coerced |= bool(rings) and not re.match("ZZ|QQ|Integer|Rational", rings[0])
    out.is_packed |= group.call in ("GF", "gf")
    if group.call == "gf":
        out.prose.append(f"GF(2^{numbers[0] if numbers else 1})")
        for bits in numbers[1:2]:
            out.prose.append(
                " + ".join(f"x^{i}" for i in reversed(range(bits.bit_length())) if bits >> i & 1)
            )
    node = _node(data[0], out, "" if group.call == "gf" else "[")
    if isinstance(node, Row) and numbers and group.call.lower() == "matrix":
        if len(numbers) != 2 or numbers[0] * numbers[1] != len(node.fields) or not node.fields:
            raise ValueError(
                f"line {group.line}: the shape {numbers} does not fit {len(node.fields)} entries"
            )
        return [
            Row(node.line, node.fields[i : i + numbers[1]]) for i in range(0, len(node.fields), numbers[1])
        ]
    return node
