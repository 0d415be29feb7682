import json
import os
from pathlib import Path

import numpy as np
import pytest

import rankmetric as rm
from rankmetric import codes
from rankmetric.cli import main
from tests.codes import brute

DATA = Path(__file__).parents[2] / "data"
SPACE = rm.RankSpace(2, 4, 3)
WORDS = codes.Code.from_words(SPACE, [[1, 2, 3], [10, 0, 15]])
EXAMPLE = {
    "format": "rankmetric-code/1",
    **{"q": 2, "m": 5, "n": 5, "modulus": [1, 0, 1, 0, 0, 1], "span": "extension"},
    **{"generators": [[1, 2, 4, 0, 0]], "translates": [[0, 0, 0, 0, 0]]},
}


@pytest.fixture
def load(tmp_path):
    def write_and_load(name, content, *args, **options):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return rm.load_code(tmp_path / name, *args, **options)

    return write_and_load


@pytest.mark.parametrize(
    ("m", "n", "rho", "size"), [(2, 2, 1, 3), (3, 3, 1, 16), (4, 3, 2, 7), (4, 4, 1, 722), (4, 4, 2, 48)]
)
def test_the_printed_codes_have_the_printed_size_and_radius(m, n, rho, size, tmp_path):
    path = DATA / f"q2_m{m}_n{n}_rho{rho}.skip"
    code = rm.load_code(path, 2, m, n)
    assert (code.size, code.covering_radius()) == (size, rho)
    assert brute.distances(code.space, [brute.index(code.space, word) for word in code]).max() == rho
    code.save(tmp_path / "again.skip")
    written = (tmp_path / "again.skip").read_text().splitlines()[1:-1]
    assert " ".join(written).split() == path.read_text().split()


@pytest.mark.parametrize("suffix", ["json", "skip", "csv", "txt"])
@pytest.mark.parametrize("kind", brute.KINDS)
def test_every_code_survives_every_format_and_no_cut_goes_unseen(kind, suffix, tmp_path, load):
    for space in rm.RankSpace(2, 4, 2, [1, 0, 0, 1, 1]), rm.RankSpace(3, 3, 1), rm.RankSpace(4, 2, 2):
        code = codes.Code(space, *brute.random_parts(space, kind, np.random.default_rng(space.q)))
        code.save(tmp_path / f"code.{suffix}")
        assert rm.load_code(tmp_path / f"code.{suffix}") == code
        text = (tmp_path / f"code.{suffix}").read_text().removesuffix("# end\n")
        for length in range(len(text) - 2, max(len(text) - 25, 0), -1):
            with pytest.raises(ValueError):
                load(f"cut.{suffix}", text[:length])


@pytest.mark.parametrize(
    "text",
    [
        "1 2 3\n10 0 15",
        "\n\n 1,2,3 \r\n\r\n10, 0, 15,\r\n,,\r\n",
        "1;2;3\r10;0;15\r",
        "sep=;\nx1;x2;x3\n1;2;3;;\n10;0;15;;\n",
        'Code of 2 words über GF(16)\n"x 1","x 2","x 3"\n"1","2","3"\n"10","0","15"\n',
        "# a comment, with 1 2 3\n1\t2\t3 # the first\n% another\n10\t0\t15\n",
        "[[1, 2, 3],\n [10, 0, 15]]",
        "1 & 2 & 3 \\\\\n10 & 0 & 15 \\\\\n",
        "1.0,2.0,3.0\n1.000000000000000000e+01,0,15\n1,2,3\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_tables_read_as_people_save_them(text, encoding, load):
    assert load("code.csv", text.encode(encoding), 2, 4) == WORDS


@pytest.mark.parametrize(
    "text",
    [
        "5 164^2 7",
        "5 164$^2$\r\n7",
        "5; $164^{2}$; 7",
        "skips\n5,164²,7",
        r"\noindent${\bf K(2^4,3) = 4}\qquad$ 5 164$^2$ 7",
    ],
)
def test_skip_vectors_read_as_people_paste_them(text, load):
    expected = {brute.vector_at(SPACE, place) for place in (5, 170, 335, 343)}
    assert set(load("code.skip", text.encode("utf-16"), 2, 4, 3)) == expected
    assert set(load("code.txt", text, 2, 4, 3, format="skip" if "noindent" in text else None)) == expected


def test_rows_are_generators_when_a_span_is_named(load):
    code = load("g.txt", "1 2 4 0 0", 2, 5, span="extension")
    assert isinstance(code, rm.LinearCode)
    assert code == load("c.json", ("# note\r\n" + json.dumps(EXAMPLE)).encode("utf-16"))
    assert code == load("c.json", json.dumps(EXAMPLE | {"q": 2.0, "generators": [[1.0, 2.0, 4.0, 0.0, 0.0]]}))
    assert load("g.txt", "1 2 4 0 0", 2, 5, span="base").size == 2


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("a.csv", "1,2,3\n\n4,16,6", "entry 2 of line 3 is 16"),
        ("a.csv", "1,2,3\n4,5", "line 2 has 2 entries, not 3"),
        ("a.csv", "1,2,3\n4,,5", "line 2, entry 2 is empty"),
        ("a.csv", "l,2,3\n4,5,6", "line 1, entry 1: expected an integer, not 'l'"),
        ("a.csv", "1,2,3\nx,y,z\n4,5,6", "line 2, entry 1"),
        ("a.csv", "x,y,z\n#N/A,2,3\n4,5,6", "line 2, entry 1: expected an integer, not '#N/A'"),
        ("a.csv", "1,2,3\n#DIV/0!,2,3", "line 2, entry 1"),
        ("a.csv", "1;2,5;3", "line 1, entry 2"),
        ("a.csv", "1,1.000,3", "line 1, entry 2"),
        ("a.csv", "x,y,z\n", "holds no words"),
        ("a.csv", " \n", "empty"),
        ("a.csv", b"PK\x03\x04\x00\x00 zipped", "not a text file"),
        ("a.csv", "1,2,3".encode("utf-16")[:-1], "cut off"),
        ("a.csv", "# q=3 m=4 n=3\n1,2,3\n", "q = 3, not 2"),
        ("a.csv", "# q=2 m=4 n=3 words=2\n1,2,3\n", "truncated"),
        ("a.txt", "5 25 66 21", "name the format 'skip'"),
        ("a.skip", "5 4090", "line 1, entry 2: the skips run past"),
        ("a.skip", "5\n7 164^", "line 2, entry 2: expected a skip"),
        ("a.skip", "5 3^0", "expected a skip"),
        ("a.skip", "KR(16,3,2) = 7 135 689\n34", "line 1, entry 1"),
    ],
)
def test_a_bad_text_file_names_the_place(name, text, message, load):
    with pytest.raises(ValueError, match=f"{name}: .*{message}"):
        load(name, text, 2, 4, 3)


def test_an_index_column_and_a_missing_space_are_not_guessed(load):
    with pytest.raises(ValueError, match="looks like an index"):
        load("a.csv", "id,x,y\n1,2,3\n", 2, 4)
    with pytest.raises(ValueError, match="line 1 names more columns"):
        load("a.csv", "x,y,z\n1,2,\n", 2, 4)
    with pytest.raises(ValueError, match="does not state q, m, n"):
        load("a.skip", "0^3")


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"generators": [[1, 2, 32, 0, 0]]}, "entry 3 of generator 1 is 32"),
        ({"translates": [[0] * 5, [0] * 4]}, "translate 2 has 4 entries"),
        ({"translates": [[0, 0, True, 0, 0]]}, "entry 3 of translate 1 must be an integer"),
        ({"translates": []}, "at least one word"),
        ({"generators": 7}, "generators must be a list"),
        ({"modulus": [1, 1, 0, 0, 0, 1]}, "reducible"),
        ({"modulus": None}, "no 'modulus'"),
        ({"span": None}, "no 'span'"),
        ({"q": "2"}, "q must be an integer"),
        ({"format": "rankmetric-code/2"}, "this version reads"),
        ({"generators": None, "generator": [[1, 2, 4, 0, 0]]}, "did you mean 'generators'"),
    ],
)
def test_a_bad_json_file_names_the_place(change, message, load):
    data = {key: value for key, value in (EXAMPLE | change).items() if value is not None}
    with pytest.raises(ValueError, match=f"a.json: .*{message}"):
        load("a.json", json.dumps(data))


def test_truncated_json_and_a_contradicting_modulus(load):
    with pytest.raises(ValueError, match=r"line 1, column \d+: the file is truncated"):
        load("a.json", json.dumps(EXAMPLE)[:-9])
    with pytest.raises(ValueError, match="the file has the modulus"):
        load("a.json", json.dumps(EXAMPLE), modulus=[1, 0, 0, 1, 0, 1])


@pytest.mark.parametrize(
    "code",
    [
        rm.GabidulinCode(rm.RankSpace(2, 5, 3), 2, [3, 4, 9], 2),
        codes.mrd_code(rm.RankSpace(2, 3, 5), 3),
        codes.redundancy_code(SPACE, 1),
        codes.mrd_embedding_code(rm.RankSpace(3, 3, 5), 1),
        codes.direct_sum_code(rm.RankSpace(2, 4, 4), [(2, 1), (2, 1)]),
    ],
    ids=str,
)
def test_a_construction_comes_back_only_if_the_generators_bear_it_out(code, tmp_path, load):
    code.save(tmp_path / "code.json", extra={"record": {"rho": 1}})
    again, data = rm.load_code(tmp_path / "code.json"), json.loads((tmp_path / "code.json").read_text())
    assert type(again) is type(code) and again == code and data["record"] == {"rho": 1}
    data["generators"][-1][-1] ^= 1
    assert type(load("edited.json", json.dumps(data))) in (codes.Code, rm.LinearCode)


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "code.json"
    WORDS.save(path)
    huge = codes.mrd_embedding_code(rm.RankSpace(2, 409, 300), 100)
    with pytest.raises(rm.LimitError, match="MiB; the limit is 256 MiB"):
        rm.GabidulinCode(rm.RankSpace(2, 1279, 1279), 1000).save(path)
    with pytest.raises(rm.LimitError, match="would list"):
        huge.save(path, format="skip")
    with pytest.raises(ValueError, match="belongs to the code file"):
        WORDS.save(path, {"q": 3})
    with pytest.raises(FileNotFoundError, match=r"absent.code\.json"):
        WORDS.save(tmp_path / "absent" / "code.json")

    def full_disk(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(OSError, match="No space"):
        codes.zero_code(SPACE).save(path)
    assert rm.load_code(path) == WORDS and list(tmp_path.iterdir()) == [path]


def test_the_radius_command(tmp_path, capsys):
    path = tmp_path / "code.json"
    path.write_text(json.dumps(EXAMPLE))
    assert main(["radius", str(path), "--format", "json", "--distribution", "--memory", "1"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["size"], facts["covering_radius"], sum(facts["coset_distribution"])) == (32, 3, 2**20)
    assert rm.load_code(path).distance(facts["deepest_hole"]) == 3
    assert main(["radius", str(DATA / "q2_m4_n3_rho2.skip"), "--q", "2", "--m", "4", "--n", "3"]) == 0
    assert "size: 7\ncovering radius: 2\ndeepest hole: [" in capsys.readouterr().out
    for arguments, cause in ([path, "--limit", "1e2"], "steps"), ([DATA / "q2_m2_n2_rho1.skip"], "q, m, n"):
        assert main(["radius", *map(str, arguments)]) == 2
        out, err = capsys.readouterr()
        assert not out and err.count("\n") == 1 and cause in err


def test_a_construction_too_large_to_write_out_is_saved_as_its_note(tmp_path, load):
    huge = codes.mrd_embedding_code(rm.RankSpace(2, 409, 300), 100)
    huge.save(tmp_path / "huge.json", {"note": 1})
    data = json.loads((tmp_path / "huge.json").read_text())
    assert "generators" not in data and rm.load_code(tmp_path / "huge.json") == huge
    for note, message in (
        ({"name": "gabidulin", "twist": 1}, "cannot build"),
        ({"name": "mrd"}, "lacks the key 'd'"),
    ):
        with pytest.raises(ValueError, match=message):
            load("bad.json", json.dumps(data | {"construction": note}))
