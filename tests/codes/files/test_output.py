"""The rule for writers, through every command that writes."""

import json
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import rankmetric as rm
from rankmetric.cli import main
from rankmetric.codes.files import claimed, replace_code, write_atomically

SPACE = rm.RankSpace(2, 2, 2)
THREE, FOUR = (rm.codes.Code.from_words(SPACE, [[0, i] for i in range(size)]) for size in (3, 4))
PROOF = {"format": "rankmetric-proof/1", "q": 2, "m": 2, "n": 2, "rho": 1, "linear": False, "lower": 3}
PROOF |= {"method": "exhaustive", "check_seconds": 0}
WRITERS = {
    "code 2 2 2 1 -o": "code",
    "search 2 2 2 1 --trials 1 --workers 1 -o": "code",
    "search 2 2 2 1 --method exhaustive -o": "code",
    "search 2 2 2 1 --method exhaustive --size 2 --proof": "proof",
    "search 2 2 2 1 --method partition -o": "proof",
    "plot rates -o": "plot",
}
CONTENTS = {
    "code": THREE.save,
    "proof": lambda path: path.write_text(json.dumps(PROOF)),
    "plot": lambda path: path.write_text('<?xml version="1.0"?><svg><title>Matplotlib</title></svg>'),
    "drawing": lambda path: path.write_text('<?xml version="1.0"?><svg/>'),
    "state": lambda path: path.write_text('{"format": "rankmetric-search/1"}'),
    "notes": lambda path: path.write_text("my notes"),
}


@pytest.fixture
def path(tmp_path):
    """A suffix that suits a plot, and means JSON to the others."""
    return tmp_path / "out.svg"


def refusal(line, path, capsys):
    """Run a command that must fail in one line, before any result, and change nothing."""
    before = {each: each.read_bytes() for each in path.parent.glob("*")}
    assert main([*line.split(), str(path)]) == 2
    out, err = capsys.readouterr()
    assert not out and len(err.splitlines()) == 1
    assert before == {each: each.read_bytes() for each in path.parent.glob("*")}
    return err


@pytest.mark.parametrize("line", WRITERS)
def test_no_writer_replaces_another_kind(line, path, capsys):
    for kind in CONTENTS.keys() - {WRITERS[line]}:
        path.unlink(missing_ok=True)
        CONTENTS[kind](path)
        assert "name another output" in refusal(line, path, capsys)


@pytest.mark.parametrize("line", WRITERS)
def test_every_writer_checks_the_path_first(line, path, capsys):
    assert "No such file" in refusal(line, path.parent / "missing" / path.name, capsys)
    with ThreadPoolExecutor(1) as other, claimed(path, WRITERS[line]):
        assert "another run is writing" in other.submit(refusal, line, path, capsys).result()
    path.touch(0o444)
    assert "read-only" in refusal(line, path, capsys)


@pytest.mark.parametrize("line", [line for line, kind in WRITERS.items() if kind == "proof"])
def test_only_a_weaker_proof_of_the_same_cell_is_replaced(line, path, capsys):
    path.write_text(json.dumps(PROOF | {"m": 3}))
    assert "another cell" in refusal(line, path, capsys)
    for lower, is_kept in ((3, True), (1, False)):
        path.write_text(json.dumps(PROOF | {"lower": lower, "mine": True}))
        assert main([*line.split(), str(path)]) == 0
        assert ("mine" in json.loads(path.read_text())) == is_kept


def test_only_a_larger_code_of_the_same_cell_is_replaced(path):
    FOUR.save(path)
    replace_code(path, THREE, 1)
    assert rm.load_code(path) == THREE
    for held, cause in (
        (THREE, "is no smaller"),
        (rm.codes.whole_space(SPACE), "radius below 1"),
        (rm.codes.zero_code(SPACE), "radius above 1"),
        (rm.codes.whole_space(rm.RankSpace(2, 3, 2)), "another space"),
    ):
        held.save(path)
        with pytest.raises(ValueError, match=cause):
            replace_code(path, FOUR, 1)
        assert rm.load_code(path) == held


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_saving_a_code_spares_a_proof_however_it_is_encoded(encoding, path):
    path.write_text(json.dumps(PROOF), encoding=encoding)
    with pytest.raises(ValueError, match="holds a proof"):
        THREE.save(path)


def test_a_lock_binds_other_processes_and_ends_with_its_own(path):
    script = "import sys; from rankmetric.codes.files import claimed\n"
    script += "with claimed(sys.argv[1], 'code'): print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, path], **pipes) as holder:
        holder.stdout.readline()
        with pytest.raises(OSError, match="another run"):
            THREE.save(path)
        holder.kill()
    THREE.save(path)
    assert os.listdir(path.parent) == [path.name]


def test_a_write_that_fails_halfway_leaves_the_old_file(path):
    def lines():
        yield "half"
        raise KeyboardInterrupt

    THREE.save(path)
    with pytest.raises(KeyboardInterrupt):
        write_atomically(path, lines())
    assert rm.load_code(path) == THREE and os.listdir(path.parent) == [path.name]
