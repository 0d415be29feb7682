"""The middle of a large file goes through NumPy, and must come out as it would line by line."""

import json
import pickle

import numpy as np
import pytest

import rankmetric as rm
from rankmetric.codes.files import _bulk
from rankmetric.codes.radius import _running

SPACE = rm.RankSpace(2, 9, 3)
WORDS = np.random.default_rng(0).integers(0, 512, (1500, 3))
ROWS = tuple(map(tuple, WORDS.tolist()))


@pytest.fixture(autouse=True)
def spliced(monkeypatch):
    """Make a small file count as large, and record whether a middle was used."""
    used, splice = [], _bulk.Middle.splice
    monkeypatch.setattr(_bulk, "END_BYTES", 700)
    monkeypatch.setattr(_bulk, "CHUNK_BYTES", 3000)
    monkeypatch.setattr(_bulk.Middle, "splice", lambda *a, **k: (splice(*a, **k), used.append(True))[0])
    return used


def lines(form, first=0):
    return "".join(form.format(*row, i=i) for i, row in enumerate(ROWS, first))


@pytest.mark.parametrize(
    "text",
    [
        "Title\nx,y,z\n" + lines("{},{},{}\r\n"),
        lines("{:5} {:5} {:5}\n") + "# end",
        lines("# word {i}\n{} {} {}\n\n"),
        "V1 V2 V3\n" + lines("{i} {} {} {}\n\n", 1),
        ",0,1,2\n" + lines("{i},{},{},{}\n"),
        '"V1" "V2" "V3"\n' + lines('"{i}" {} {} {}\n', 1),
        "V1 V2 V3\n" + lines("{i} {} {} {}\n", 1),
        "  [,1] [,2] [,3]\n" + lines("[{i},] {} {} {}\n", 1),
        lines("{:.18e} {:.18e} {:.18e}\n"),
        lines("{:#x}\t{:#x}\t{:#x}\n"),
        "array([" + lines("[{}, {}, {}],\n")[:-2] + "])",
        "\\begin{pmatrix}\n" + lines("{} & {} & {} \\\\\n") + "\\end{pmatrix}",
        json.dumps(ROWS),
        lines("{};{};{}\n").encode("utf-16"),
    ],
    ids=range(14),
)
def test_a_uniform_middle_is_read_in_bulk(text, read, spliced):
    code, notes = read(text, 2, 9)
    assert code.translates == ROWS and spliced and not notes


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("1,512,3", "entry 2 of line 701 is 512"),
        ("\n# note\n1,512,3", "entry 2 of line 703 is 512"),
        ("# q=3 m=9", "q = 3"),
        ("1,2", "line 701 has 2 entries"),
        ("1,,2,3", "line 701, entry 2 is empty"),
        ("1 2,3,", "line 701, entry 1"),
        ("1,-2,3", "entry 2 of line 701 is -2"),
        ("1,2.5,3", "line 701, entry 2"),
        ("1,2," + "9" * 30, "entry 3 of line 701 is 999"),
    ],
)
def test_a_fault_in_the_middle_is_found_with_its_place(line, message, read):
    rows = lines("{},{},{}\n").splitlines()
    with pytest.raises(ValueError, match=message):
        read("\n".join([*rows[:700], line, *rows[700:]]), 2, 9)


def test_what_only_the_middle_shows_is_not_missed(read):
    rows = lines("{i} {} {} {}\n", 1).splitlines()
    rows[700], rows[701] = rows[701], rows[700]
    code, notes = read("\n".join(["V1 V2 V3", *rows]), 2, 11)
    assert code.space.n == 4 and "may label the rows" in notes[0]
    blocks = "\n".join(
        "\n".join(" ".join(map(str, row)) for row in SPACE.to_matrix(x)) + "\n" for x in ROWS[:200]
    )
    assert (
        read(blocks, 2, 9, matrices=True)[0].translates == ROWS[:200]
        and "matrices" in read(blocks, 2, 9)[1][0]
    )
    with pytest.raises(ValueError, match="line 701, entry 1"):
        read(
            lines("{:.2f} {:.2f} {:.2f}\n").replace(f"\n{ROWS[700][0]}.00 {ROWS[700][1]}.", "\n1.50 1."), 2, 9
        )


@pytest.mark.parametrize("suffix", ["json", "csv", "txt", "skip"])
def test_a_long_list_is_saved_and_loaded_and_counts_each_word_once(suffix, tmp_path):
    code = rm.codes.Code.from_words(SPACE, np.concatenate([WORDS, WORDS[::7]]))
    assert code.size == len(set(ROWS)) and list(code) == list(dict.fromkeys(ROWS))
    code.save(path := tmp_path / f"code.{suffix}")
    again = pickle.loads(pickle.dumps(rm.load_code(path)))
    assert set(again) == set(ROWS) and again == rm.codes.Code.from_words(SPACE, ROWS)
    if suffix == "json":
        path.write_text(path.read_text().replace("[{},{},{}]".format(*ROWS[700]), "[1,2,512]"))
        with pytest.raises(ValueError, match="entry 3 of translate 701 is 512"):
            rm.load_code(path)


@pytest.mark.parametrize("form", ["{} {} {}\n", "{} {} {} # slow\n"])
def test_a_long_load_shows_progress(form, read, monkeypatch, capsys):
    monkeypatch.setattr(_running, "QUIET_SECONDS", 0)
    read(lines(form) * 3, 2, 9)
    assert not capsys.readouterr().err
    read(lines(form) * 3, 2, 9, progress=True)
    assert "reading" in capsys.readouterr().err
