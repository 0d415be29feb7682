"""What other programs print loads as the code that they meant, or is refused, or warns."""

import csv
from pathlib import Path

import pytest

import rankmetric as rm
from rankmetric.cli import main

INPUTS = Path(__file__).parents[2] / "data" / "inputs"
# In GF(16) on x^4 + x + 1: a, a^2, a^3 and 1, a^4 = a + 1, 0.
ROWS = ((2, 4, 8), (1, 3, 0))
# The 2 by 3 matrices (1 0 1; 0 1 1) and (0 0 1; 1 1 0) over GF(2).
MATRICES = ((1, 2, 3), (2, 2, 1))


def doubts(notes):
    return [note for note in notes if not note.startswith("assumed the modulus")]


@pytest.mark.parametrize(
    "case",
    list(csv.DictReader((INPUTS / "expected.csv").read_text().splitlines())),
    ids=lambda case: case["file"],
)
def test_the_sample_files_hold_the_stated_codes(case, read):
    words = case["options"].split()
    options = {key[2:]: int(x) if x.isdigit() else x for key, x in zip(words[::2], words[1::2], strict=True)}
    code, notes = read((INPUTS / case["file"]).read_bytes(), name=case["file"], **options)
    assert code == rm.load_code(INPUTS / case["same_code_as"]) and not doubts(notes)


@pytest.mark.parametrize(
    "text",
    [
        # Sage
        "[    a   a^2   a^3]\n[    1 a + 1     0]",
        "[(z4, z4^2, z4^3), (1, z4 + 1, 0)]",
        "(a, a^2, a^3)\n(1, a + 1, 0)",
        "[    a|  a^2   a^3]\n[-----+-----------]\n[    1|a + 1     0]",
        "sage: F.<a> = GF(16)\nsage: G = matrix(F, [[a, a^2, a^3], [1, a+1, 0]])",
        "sage: G = random_matrix(F, 2, 3)\nsage: G\n[ a a^2 a^3]\n[ 1 a + 1 0]\nsage: ",
        "```sage\n\x1b[32m[a a^2 a^3]\x1b[0m\n[1 a^4 0]\n```",
        "F.<a> = GF(2^4)\nG = Matrix(GF(16, 'a'), 2, 3, [a, a**2, a**3, 1, a**4, 0])",
        "[3, 2] linear rank metric code over GF(16)/GF(2)\n[a a^2 a^3]\n[1 a^19 0]",
        "Vector space of degree 3 and dimension 2 over Finite Field in a of size 2^4\nUser basis matrix:\n"
        "[a a^2 a^3]\n[1 a^-11 0]",
        "a a^2 a^3\n1 a + 1 0",
        "x1,x2,x3\na,a^2,a^3\n1,1+a,0",
        # Magma
        "[3, 2, 2] Linear Code over GF(2^4)\nGenerator matrix:\n[  F.1 F.1^2 F.1^3]\n[    1 F.1^4     0]",
        "[3, 2] Constacyclic by $.1 Linear Code over GF(2^4)\n[$.1 $.1^2 $.1^3]\n[1 $.1^4 0]",
        "> G;\n[   w  w^2\n    w^3]\n[   1  w^4\n    0]\n> ",
        "[\n    (   w  w^2  w^3),\n    (   1  w^4    0)\n]",
        "{\n    (w w^2 w^3),\n    (1 w^4 0)\n}",
        "F<w> := GF(2,4);\nG := Matrix(F, 2, 3, [w,w^2,w^3, 1,w^4,0]);",
        "/* the code */ G := Matrix(F, [[w,w^2,w^3], [1,w^4,0]]); // done",
        "[w w^2 w^\\\n3]\n[1 w^4 0]",
        # GAP
        "gap> G;\n[ [ Z(2^4), Z(2^4)^2, Z(2^4)^3 ], \n  [ Z(2)^0, Z(2^4)^4, 0*Z(2) ] ]",
        "G := [ [ Z(16), Z(16)^2, Z(16)^3 ], [ Z(4)^3, Z(2,4)+Z(2)^0, 0*Z(2) ] ];;",
        "z = Z(16)\n z^1 z^2 z^3\n   1 z^4   .",
        # MATLAB, Octave and PARI
        "G =\n\n     2     4     8\n     1     3     0\n",
        "G = [2, 4, 8\n     1, 3, 0];",
        "G = [2 4 ...\n 8; 1 3 0;]; % generators",
        ">> G\n\nG =\n\n  2×3 uint32 matrix\n\n   2   4   8\n   1   3   0\n\n>> ",
        "G =\n\n  Columns 1 through 2\n\n  2  4\n  1  3\n\n  Column 3\n\n  8\n  0\n",
        "G = gf([2 4 8; 1 3 0], 4, 19);",
        "G = GF(2^4) array. Primitive polynomial = D^4+D+1 (19 decimal)\n\nArray elements = \n\n 2 "
        "4 8\n 1 3 0",
        "# Created by Octave 8\n# name: G\n# type: matrix\n# rows: 2\n# columns: 3\n 2 4 8\n 1 3 0\n\n",
        "   2.0000   4.0000   8.0000\n   1.0000   3.0000        0",
        "[t, t^2, t^3; 1, t + 1, 0]",
        # Mathematica
        "Out[3]= {{2, 4, 8},\n {1, 3, 0}}",
        "(* rows *) g = {{\\[Alpha], \\[Alpha]^2, \\[Alpha]^3}, {1, 1 + \\[Alpha], 0}};",
        "{2., 4., 8.}\n{1., 3., 0.}",
        "MatrixForm[{{2, 4, 8}, {1, 3, 0}}]",
        # R
        "     [,1] [,2] [,3]\n[1,]    2    4    8\n[2,]    1    3    0",
        "     [,1] [,2]\n[1,]    2    4\n[2,]    1    3\n     [,3]\n[1,]    8\n[2,]    0",
        "   [,1] [,2] [,3]\nu     2    4    8\nv     1    3    0",
        '"","V1","V2","V3"\n"1",2,4,8\n"2",1,3,0',
        '"1" 2 4 8\n"2" 1 3 0',
        "V1 V2 V3\n1 2 4 8\n2 1 3 0",
        "  V1 V2\n7  2  4\n3  1  3\n  V3\n7  8\n3  0",
        "[[1]]\n[1] 2 4 8\n\n[[2]]\n[1] 1 3\n[3] 0\n",
        "# A tibble: 2 × 3\n     V1    V2    V3\n  <dbl> <dbl> <dbl>\n1     2     4     8\n2     1 "
        "    3     0",
        "   V1 V2 V3\n1:  2  4  8\n2:  1  3  0",
        "rbind(c(2L, 4L, 8L), c(1, 3, 0))",
        # pandas
        "   0  1  2\n0  2  4  8\n1  1  3  0\n\n[2 rows x 3 columns]",
        "   0  1  \\\n0  2  4   \n1  1  3   \n\n   2  \n0  8  \n1  0  ",
        "      0  1  2\nword         \n0     2  4  8\n1     1  3  0",
        "   a  b  c\n9  2  4  8\n4  1  3  0",
        "\t0\t1\t2\n0\t2\t4\t8\n1\t1\t3\t0",
        ",Unnamed: 0,0,1,2\n0,0,2,4,8\n1,1,1,3,0",
        "i,x1,x2,x3\n1,2,4,8\n2,1,3,0",
        "|    |   0 |   1 |   2 |\n|---:|----:|----:|----:|\n|  0 |   2 |   4 |   8 |\n|  1 |   1 "
        "|   3 |   0 |",
        "0    [2, 4, 8]\n1    [1, 3, 0]\ndtype: object",
        # NumPy, galois and SymPy
        "[[2. 4. 8.]\n [1. 3. 0.]]",
        "array([[2, 4,\n        8],\n       [1, 3,\n        0]],\n      dtype=uint8)",
        "In [2]: G\nOut[2]: \narray([[2, 4, 8],\n       [1, 3, 0]])",
        "[array([2, 4, 8]), array([1, 3, 0])]",
        "[[np.int64(2), np.int64(4), np.int64(8)], [np.int64(1), np.int64(3), np.int64(0)]]",
        "2.000 4.000 8.000\n1.000 3.000 0.000",
        "GF([[    α,   α^2,   α^3],\n    [    1, α + 1,     0]], order=2^4)",
        "Matrix([\n[2, 4, 8],\n[1, 3, 0]])",
        '[["a", "a^2", "a^3"], ["1", "a+1", "0"]]',
        # LaTeX
        "\\left(\\begin{array}{rrr}\nz_{4} & z_{4}^{2} & z_{4}^{3} \\\\\n1 & z_{4} + 1 & 0\n"
        "\\end{array}\\right)",
        "\\[ \\mathbf{G} = \\begin{bmatrix} \\omega & \\omega^2 &\n \\omega^3 \\\\[2pt] 1 & \\omega^{4} & 0"
        " \\end{bmatrix}. \\]",
        "$\\{(\\alpha, \\alpha^2, \\alpha^3), (1, \\alpha^4, 0)\\}$",
        "\\begin{tabular}{lrrr}\n\\toprule\n & 0 & 1 & 2 \\\\\n\\midrule\n0 & 2 & 4 & 8 \\\\\n1 & "
        "1 & 3 & 0 \\\\\n"
        "\\bottomrule\n\\end{tabular}",
        "2 & 4 & 8 \\\\ 1 & 3 & 0",
        # Typed by people
        "α, α², α³\n1, α⁴, 0",
        "0b10 0b100 0b1000\n0x1 0X3 0",
        "q = 2\nm: 4\nmodulus = x^4 + x + 1\ng1 = (2, 4, 8)\ng2 = (1, 3, 0)",
        "g1: 2 4 8\ng2: 1 3 0",
        "c1,2,4,8\nc2,1,3,0",
        "1. 2 4 8\n2. 1 3 0",
        "shape: (2, 3)\n[2 4 8]\n[1 3 0]",
        "Table 1 of 2024\n(draft)\n2 4 8\n1 3 0",
    ],
)
def test_one_matrix_in_many_spellings(text, read):
    code, notes = read(text, 2, 4)
    assert code.translates == ROWS and all("give span" in note for note in doubts(notes))
    assert bool(doubts(notes)) == ("inear" in text or "basis" in text or "generators" in text)


@pytest.mark.parametrize(
    "text",
    [
        "[\n[1 0 1]  [0 0 1]\n[0 1 1], [1 1 0]\n]",
        "[[1 0 1]\n[0 1 1], [0 0 1]\n[1 1 0]]",
        "[\n    [1 0 1]\n    [0 1 1],\n\n    [0 0 1]\n    [1 1 0]\n]",
        "[[[1,0,1],[0,1,1]], [[0,0,1],[1,1,0]]] * Z(2)^0",
        "{{1,0,1},{0,1,1}}\n{{0,0,1},{1,1,0}}",
        "A(:,:,1) =\n\n 1 0 1\n 0 1 1\n\n\nA(:,:,2) =\n\n 0 0 1\n 1 1 0\n",
        "A = [1 0 1; 0 1 1]; B = [0 0 1; 1 1 0];",
        "{[1 0 1\n0 1 1], [0 0 1\n1 1 0]}",
        ", , 1\n\n     [,1] [,2] [,3]\n[1,] 1 0 1\n[2,] 0 1 1\n\n, , 2\n\n     [,1] [,2] [,3]\n"
        "[1,] 0 0 1\n[2,] 1 1 0",
        "# name: A\n# type: matrix\n 1 0 1\n 0 1 1\n\n# name: B\n# type: matrix\n 0 0 1\n 1 1 0",
        "[array([[1, 0, 1],\n       [0, 1, 1]]), array([[0, 0, 1],\n       [1, 1, 0]])]",
        "GF([[[1, 0, 1], [0, 1, 1]], [[0, 0, 1], [1, 1, 0]]], order=2)",
        "Matrix 1\n1 0 1\n0 1 1\nMatrix 2\n0 0 1\n1 1 0",
        "sage: A\n[1 0 1]\n[0 1 1]\nsage: B\n[0 0 1]\n[1 1 0]",
        "$$A_1 = \\begin{pmatrix}1&0&1\\\\0&1&1\\end{pmatrix}, \\quad A_2 = \\begin{pmatrix}0&0&1\\\\1&1&0"
        "\\end{pmatrix}$$",
        "\\left\\langle \\begin{bmatrix}1&0&1\\\\0&1&1\\end{bmatrix},\n"
        "\\begin{bmatrix}0&0&1\\\\1&1&0\\end{bmatrix}"
        "\\right\\rangle",
    ],
)
def test_a_list_of_matrices_in_many_spellings(text, read):
    for m in 2, None:
        code, notes = read(text, 2, m)
        assert (code.space, code.translates, notes) == (rm.RankSpace(2, 2, 3), MATRICES, [])


@pytest.mark.parametrize(
    ("text", "q", "m", "words"),
    [
        ("[2*a + 1   a^2 + 2*a   2]", 3, 3, [(7, 15, 2)]),
        ("{{1 + 2 a, 2 a + a^2, -1}}", 3, 3, [(7, 15, 2)]),
        ("\\begin{pmatrix} 2\\alpha+1 & \\alpha^2 - \\alpha & 2 \\end{pmatrix}", 3, 3, [(7, 15, 2)]),
        ("[a -a a - 1 -1]", 3, 2, [(3, 6, 5, 2)]),
        ("[ [ Z(5), Z(5)^2, Z(5^2), Z(25)^6 ] ]", 5, 2, [(2, 4, 5, 2)]),
        ("[[[1, -1], [0, 2]]]", 3, 2, [(1, 8)]),
        # In GF(16) over GF(4), a^5 generates GF(4), so it is the scalar 2, and a is 4.
        ("[a a^5 a^2 + a a^10]", 4, 2, [(4, 2, 2, 3)]),
        ("[z4 z2 z2 + 1]", 4, 2, [(4, 2, 3)]),
        ("[[Z(2^4), Z(2^2), Z(2^2)^2]]", 4, 2, [(4, 2, 3)]),
        ("GF([[2, 6, 7]], order=2^4)", 4, 2, [(4, 2, 3)]),
        ("[[[w, 1], [0, w^2]]]", 4, 2, [(2, 13)]),
        ("[[[Z(4), Z(2)^0], [0*Z(2), Z(4)^2]]]", 4, 2, [(2, 13)]),
        ("z = Z(4)\n z^1 z^2\n", 2, 4, [(6, 7)]),
        ("[ [ 1+z+z3, z0, 0*Z(2), z19 ] ]", 2, 20, [(11, 1, 0, 2**19)]),
        ("[z20^3 + z20 + 1   1]", 2, 20, [(11, 1)]),
        ("z^2 1\nz^3 1", 2, 4, [(4, 1), (8, 1)]),
        ("a a a\n1 1 0", 2, 4, [(2, 2, 2), (1, 1, 0)]),
        pytest.param("[a^2" + " " * 10**5 + "a]", 2, 4, [(4, 2)], id="wide"),
        ("[a]\n[1]", 2, 4, [(2,), (1,)]),
        ("[[2], [4], [8]]", 2, 4, [(2,), (4,), (8,)]),
        ("(2),(4)\n(8),(1)", 2, 4, [(2, 4), (8, 1)]),
        ("[aa aa aa]\n[aa^2 1 0]", 2, 4, [(2, 2, 2), (4, 1, 0)]),
        ("1e+05 1.234567e+06 0xffffffffffffffffff", 2, 72, [(100000, 1234567, 2**72 - 1)]),
    ],
)
def test_entries_in_other_fields(text, q, m, words, read):
    code, notes = read(text, q, m)
    assert list(code.translates) == words and not doubts(notes)


def test_the_modulus_is_the_one_given_or_named_or_else_is_announced(read):
    assert read("[a^4 1]", 2, 4)[1] == [
        "assumed the modulus x^4 + x + 1 for a; give another with modulus (--modulus)"
    ]
    assert "x^4 + x + 1 for a" in read("[a^4 1]", 4, 2)[1][0]
    for text, modulus in [
        ("[a^4 1]", "x^4 + x^3 + 1"),
        ("# modulus: 1 + x^3 + x^4\n[a^4 1]", None),
        ("# q=2 m=4 modulus=x^4+x^3+1\n[a^4 1]", None),
        ("sage: F.<a> = GF(16, modulus=x^4+x^3+1)\n[a^4 1]", None),
        ("gf([9 1], 4, 25)", None),
        ("GF([[9, 1]], order=2^4, irreducible_poly='x^4 + x^3 + 1')", None),
    ]:
        code, notes = read(text, 2, 4, modulus=modulus, span="extension")
        assert (code.space.modulus, code.generators, notes) == ((1, 0, 0, 1, 1), ((9, 1),), [])
    assert "mentions x^4 + x^3 + 1" in read("# x^4+x^3+1\n9 1", 2, 4, span="extension")[1][0]
    assert "assumed" in read("gf([9 1], 6)", 2, 6, span="extension")[1][0]
    # Whatever the modulus, GAP's Z(16) is a root of the Conway polynomial, and Z(4) is its fifth power.
    code, notes = read("[[Z(16)^4+Z(16), Z(16)^5+Z(4)]]", 2, 4, modulus="x^4+x^3+x^2+x+1")
    assert (code.translates, notes) == (((1, 0),), [])


@pytest.mark.parametrize(
    ("text", "released", "option", "other"),
    [
        ("1 0 1\n0 1 1\n\n0 0 1\n1 1 0", 4, "matrices", MATRICES),
        ("[1 0 1]\n[0 1 1]\n# next\n[0 0 1]\n[1 1 0]", 4, "matrices", MATRICES),
        ("[1 0 1] [0 0 1]\n[0 1 1] [1 1 0]", 4, "matrices", MATRICES),
        ("1 0 1\n0 1 1\n0 0 1\n1 1 0", 4, "matrices", MATRICES),
        ("[[1 0 1]\n [0 1 1]]", 2, "matrices", MATRICES[:1]),
        ("0,1,2\n1,2,3\n2,2,1\n", 3, "header", MATRICES),
        ("The best code\n0 1 2\n3 2 3\n2 2 1", 3, "header", ((3, 2, 3), (2, 2, 1))),
        ("0,1,2,3\n1,2,2,1\n", 2, "index", ((1, 2, 3), (2, 2, 1))),
        ("The best code\n1 1 2 3\n2 2 2 1\n3 0 0 0", 3, "index", (*MATRICES, (0, 0, 0))),
    ],
)
def test_a_file_with_two_readings_warns_and_an_option_chooses(text, released, option, other, read):
    code, notes = read(text, 2, 2)
    assert code.size == released and any(f"{option}=True (--{option})" in note for note in notes)
    assert read(text, 2, 2, **{option: True})[0].translates == other
    kept, notes = read(text, 2, 2, **{option: False})
    assert kept == code and not any(option in note for note in notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[2; 4; 8]", "MATLAB means a column"),
        ("[2, 4,\n 8, 1]", "give n to choose"),
        ("Word 2 4 8 of Smith\n1 3 0", "took line 1 for a title"),
        ("x^0,x^1,x^2\n2,4,8", "took line 1 for a header"),
        ("[x, y, z]\n[2, 4, 8]", "took line 1 for a header"),
        ("w^q w^{q^2} w^q\n1 1 0", "took line 1 for a header"),
        ("ff ab cd\n10 11 12", "took line 1 for a header"),
        ('"1","2","3"\n2,4,8', "may be a header"),
        ("x3,x2,x1\n2,4,8", "order of the file"),
        ("sage: G = matrix([[2, 4, 8],\n....: [1, 3, 0]])\nsage: G.rank()\n2", "not the input on line 1"),
        ("x1,x2,rank\n2,4,2", "kept the column 'rank'"),
        ("0001 0010\n0011 0000", "look like digits"),
        ("sage: G\n[2 4 8]\nsage: v\n(1, 3, 0)", "output of 2 commands"),
        ("H = [2 4 8]", "parity checks"),
        ("[2 4 8]\n[1 1 0]\n\n[1 3 0]", "2 blocks"),
        ("Code over GF(32)\n2 4 8", "names GF(32)"),
    ],
)
def test_other_doubts_are_voiced(text, message, read):
    assert any(message in note for note in read(text, 2, 4, span="extension")[1])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[[2, 4, 8],\n [1, 3, 0],", "never closed"),
        ("[2 4 8)", "closes no bracket"),
        ("[[2, 4, 8],\n ...,\n [1, 3, 0]]", "print the whole"),
        ("[[2 4 ... 8]\n [1 3 ... 0]]", "leaves entries out"),
        ("   0  1\n0  2  4\n.. .. ..\n9  1  3", "leaves entries out"),
        ("\\begin{pmatrix}1&\\cdots&0\\\\1&1&0\\end{pmatrix}", "leaves entries out"),
        ("   V1 V2\n1:  2  4\n---\n9:  1  3", "leaves entries out"),
        ("  V1 V2\n1  2  4\n# ℹ 5 more rows", "leaves entries out"),
        ("%%MatrixMarket matrix coordinate\n2 3 1\n1 1 5", "not written row by row"),
        ("[2 4 8; 1 3 0]'", "expected a row"),
        ("np.array([[2, 4], [1, 3]]).T", "expected a row"),
        ("\\begin{pmatrix}2&4\\\\1&3\\end{pmatrix}^T", "expected a row"),
        ("{{2, 4}, {1, 3}} // Transpose", "operation"),
        ("TransposedMat([[2, 4], [1, 3]])", "line 1"),
        ("transpose(\n[[2, 4],\n [1, 3]])", "closes no bracket"),
        ("matrix(c(2, 4, 8, 1), 2, 2)", "cannot read the arguments"),
        ("matrix(GF(16), [[2, 4, 8]])", "modulo 2"),
        ("[[2, 4, 8]] * Z(2)^0", "modulo 2"),
        ("[[1, 0], [0, 1]] * Z(16)", "expected a row"),
        ("[[1 0; 0 1]; [0 1; 1 0]]", "joins these matrices"),
        ("G = [2 4 8]\nv = [1 3 0]", "keep only the one"),
        ("G = [2 4 8]\nH = [1 3 0]", "keep only the one"),
        ("Generator matrix:\n[2 4 8]\nParity check matrix:\n[1 3 0]", "line 3"),
        ("[3, 2] Linear Code\n[2 4 8]", "names an .3, 2. code"),
        ("[2 4 8] first row\n[1 3 0]", "line 1"),
        ("code: [3, 2, 2]\n[2 4 8]\n[1 3 0]", "line 1"),
        ("       2   3\n{{a, a , a }, {1, 1, 0}}", "line 1"),
        ("[a b 1]\n[1 1 0]", "one generator"),
        ("a^2 b^3 a\n1 1 0", "one generator"),
        ("a,b,c\n1,a^2,0", "header or a row"),
        ("one,two,4\n1,3,0", "header or a row"),
        ("1,[[1,0],[0,1]]", "nested lists"),
        ("\\alpha \\begin{pmatrix}\n1&0\\\\\n0&1\n\\end{pmatrix}", "closes no bracket"),
        ("[a 3 1]", "must be below 2"),
        ("[2*a 1 1]", "must be below 2"),
        ("1 0A 1\n0 1 1", "not '0A'"),
        ("1 O 1\n0 1 1", "not 'O'"),
        ("NA NA NA\n1 3 0", "not 'NA'"),
        ("TRUE FALSE TRUE\n1 1 0", "not 'TRUE'"),
        ("[z5 1 0]", "not the generator"),
        ("[[Z(8), Z(2)^0]]", "outside GF"),
        ("Code over GF(2^5)\n[a 1 0]", "names GF.32."),
        ("GF([[2, 4, 1]], order=2^3)", "names GF.8."),
        ("w = a^3\n[w 1 0]", "defines w"),
        ("1.0e+03 *\n0.002 0.004 0.008", "line"),
        ("1.2E+15 1 0", "rounded"),
        ("2.5 1 0", "not '2.5'"),
        ("-1 1 0", "is -1"),
        ("[[[2, 4], [1, 0], [0, 0], [0, 0]]]", "matrices=False"),
        ("[[[1, 0], [0, 1]]]", "has 2 rows, not m = 4"),
        ("[[[[1]]], [[[1]]]]", "nested more deeply"),
        ("[" * 5000, "nested too deeply"),
        ("[[], []]", "line 1 has 0 entries"),
        ("__import__('os').getcwd()", "no words"),
    ],
)
def test_what_could_be_misread_is_refused(text, message, read):
    with pytest.raises(ValueError, match=message):
        read(text, 2, 4)


def test_the_command_line_prints_the_warning_and_takes_the_choice(tmp_path, capsys):
    (path := tmp_path / "blocks.txt").write_text("1 0 1\n0 1 1\n\n0 0 1\n1 1 0\n")
    arguments = ["radius", str(path), "--q", "2", "--m", "2", "--modulus", "x^2+x+1"]
    assert main(arguments) == 0
    out, err = capsys.readouterr()
    assert "size: 4" in out and err.count("\n") == 1 and "warning" in err and "--matrices" in err
    assert main([*arguments, "--matrices", "--span", "extension"]) == 0
    out, err = capsys.readouterr()
    assert "size: 16" in out and "modulus: x^2 + x + 1" in out and not err
