"""Starts as programs print them and as tables name them: each is read rightly, or refused."""

import json
import resource

import numpy as np
import pytest
from harness import assert_refused, run

X = [0.25, -1.5]
STARTS = [[-0.8, 0.6], [0.2, 0.3], [-0.75, 0.65]]
ROWS = "-0.8,0.6\n0.2,0.3\n-0.75,0.65\n"
LINE = ("--problem", "field", "-P", "potential=u^2", "-P", "dim=1")
PROFILE = [0.5, 0.75, 1.25, 0.25]
COLUMN = "0.5\n0.75\n1.25\n0.25\n"


def wells(n):
    """It has a minimum at all multiples of 0.05, so a search from one ends where it starts."""
    energy = "+".join(f"sin(20*pi*x{i + 1})^2" for i in range(n))
    return "--problem", "formula", "-P", f"energy={energy}", "--index", 0


@pytest.fixture
def give(tmp_path):
    def run_with(option, text, *problem):
        (tmp_path / "file").write_text(text)
        return run(*problem, option, "file", "--json", "--max-iter", 0, cwd=tmp_path)

    return run_with


def state(done):
    assert done.returncode != 2, done.stderr
    return json.loads(done.stdout)["x"]


def notices(done):
    return "".join(
        line
        for line in done.stderr.splitlines()
        if line.startswith("notice") and "auto:" not in line
    )


ONE_LINE = [
    "[[0.25], [-1.5]]",
    "(0.25,-1.5)",
    "x0 = [0.25; -1.5];",
    "x0 = [0.25 -1.5]';",
    "x0 = 0.25, -1.5",
    "array([ 0.25, -1.5 ])",
    "x0 = np.array([0.25, -1.5], dtype=np.float64)",
    "[np.float64(0.25), np.float64(-1.5)]",
    "Array([ 0.25, -1.5 ], dtype=float32)",
    "tensor([ 0.2500, -1.5000], device='cuda:0', grad_fn=<AddBackward0>)",
    "Out[3]: array([ 0.25, -1.5 ])",
    "Float32[2.5f-1, -1.5f0]",
    "{2.5`*^-1, -1.5`20.}",
    "Out[2]= {{y -> -1.5, x -> 0.25}}",
    "x0 <- c(0.25, -1.5)",
    "c(y = -1.5, x = 0.25)",
    "[1]  0.25 -1.50",
    "double x0[] = {0.25, -1.5};",
    "y=-1.5,x=0.25",
    "x[1] = -1.5; x[0] = 0.25",
    '{"x0": [0.25, -1.5]}',
    '{"y": -1.5, "x": "0.25"}',
    "{'x2': -1.5, 'x1': 0.25}",
    "0,25;-1,5",
    "0,25 -1,5",
    "[0,25; -1,5]",
]
ONE_START = [
    "y,x\n-1.5,0.25\n",
    "Y (nm);X (nm)\n-1,5;0,25\n",
    "# y x\n-1.5 0.25\n",
    "# columns: y, x\n-1.5 0.25\n",
    "y [nm]  x [nm]\n-1.5 0.25\n",
    "x_2\tx_1\n-1.5\t0.25\n",
    "x₂,x₁\n-1.5,0.25\n",
    "y0,x0\n-1.5,0.25\n",
    "pos_y,pos_x\nnm,nm\n-1.5,0.25\n",
    "y_pm,x in nm\n-1.5,0.25\n",
    "| y | x |\n|--:|--:|\n| -1.5 | 0.25 |\n",
    "y,x\n(-1.5, 0.25)\n",
    "id,x,y\n1,0.25,-1.5\n",
    "trial,x,y\n17,0.25,-1.5\n",
    "x,energy,y,fx,fy\n0.25,3,-1.5,0,0\n",
    "name,y,x,note\nleft,-1.5,0.25,by eye\n",
    "name,value\ny,-1.5\nx,0.25\n",
    "y = -1.5\nx = 0.25\n",
    "y: -1,5\nx: 0,25\n",
    "y   -1.50\nx    0.25\ndtype: float64\n",
    "0    0.25\n1   -1.50\nName: x0, dtype: float64\n",
    "    y     x \n-1.50  0.25 \n",
    "2D double well,\n2024-03-05,\nx,y\n0.25,-1.5\n",
    "5 March 2024\n12:30:05\nx,y\n0.25,-1.5\n",
    "x,y\n1/nm,1/nm\n0.25,-1.5\n",
    "x,y\n1,nm\n0.25,-1.5\n",
    "box = [0, 1]\n0.25 -1.5\n",
    "box = [0, 1]\n[0.25, -1.5]\n",
    "y vs x\nk a b\n1 0.25 -1.5\n",
    ",Title\n0.25,-1.5\n",
    "0\n0,25\n-1,5\n",
    "V(x, y)\n0,25\n-1,5\n",
    "# y x\n-1.5\n0.25\n",
    "y,x\n-1.5,0.25,by eye\n",
    "1. Start\n0.25,-1.5\n",
    "2024\nx,y\n0.25,-1.5\n",
    "julia> x\n2-element Vector{Float64}:\n  0.25\n -1.5\n",
    ">> x0\n\nx0 =\n\n   1.0e-02 *\n\n   25.0000 -150.0000\n",
    "% guess\nn = 2;\nx0 = [0.25, ... % x\n      -1.5];\n",
    "2\n0.25 -1.5\n",
    "2\n0.25\n-1.5\n",
    '```json\n{\n  "note": "a \\"b\\" # c",\n  "x0": [\n    0.25,\n    -1.5,\n  ]\n}\n```\n',
]


@pytest.mark.parametrize("text", ONE_LINE + ONE_START)
def test_a_start_in_a_file(give, text):
    assert state(give("--x0", text, *wells(2))) == X


@pytest.mark.parametrize("text", ONE_LINE)
def test_a_start_as_the_argument(text):
    assert state(run(*wells(2), "--x0", text, "--json")) == X


MANY = [
    "y,x\n0.6,-0.8\n0.3,0.2\n0.65,-0.75\n",
    json.dumps(STARTS),
    json.dumps({"starts": STARTS}, indent=1),
    "".join(f"{row}\n" for row in STARTS),
    repr(np.array(STARTS)),
    repr(list(np.array(STARTS))),
    str([tuple(row) for row in STARTS]),
    json.dumps([{"name": "a", "y": y, "x": x} for x, y in STARTS]),
    '{"x": -0.8, "y": 0.6}\n{"y": 0.3, "x": 0.2}\n{"x": -0.75, "y": 0.65}',
    '{"y": [0.6, 0.3, 0.65], "x": [-0.8, 0.2, -0.75]}',
    '{"x":{"0":-0.8,"1":0.2,"2":-0.75},"y":{"0":0.6,"1":0.3,"2":0.65}}',
    '{"a": [-0.8, 0.6], "b": [0.2, 0.3], "c": [-0.75, 0.65]}',
    "[-0.8 0.6; 0.2 0.3; -0.75 0.65]",
    "[-0.8 0.2 -0.75; 0.6 0.3 0.65]'",
    "starts = [-0.8 0.6\n  0.2 0.3\n  -0.75 0.65];\n",
    "starts = [-0.8, 0.6; ...\n  0.2, 0.3; ...\n  -0.75, 0.65];\n",
    "{{-0.8, 0.6}, {0.2, 0.3},\n {-0.75, 0.65}}",
    "3×2 Matrix{Float64}:\n -0.8   0.6\n  0.2   0.3\n -0.75  0.65\n",
    "3-element Vector{Vector{Float64}}:\n [-0.8, 0.6]\n [0.2, 0.3]\n [-0.75, 0.65]\n",
    "      [,1] [,2]\n[1,] -0.80 0.60\n[2,]  0.20 0.30\n[3,] -0.75 0.65\n",
    "        y     x\n[1,] 0.60 -0.80\n[2,] 0.30  0.20\n[3,] 0.65 -0.75\n",
    "      y     x\n4  0.60 -0.80\n0  0.30  0.20\n9  0.65 -0.75\n",
    '"x" "y"\n"1" -0.8 0.6\n"2" 0.2 0.3\n"3" -0.75 0.65\n',
    "label,x,y\nleft,-0.8,0.6\nright,0.2,0.3\nleft again,-0.75,0.65\n",
    "label\tx\ty\nrun #1\t-0.8\t0.6\n2b\t0.2\t0.3\n3\t-0.75\t0.65\n",
    "left -0.8 0.6\nright 0.2 0.3\nagain -0.75 0.65\n",
    "-0.8,0.6,left\n0.2,0.3,right\n-0.75,0.65,left again\n",
    "x,y,note\n-0.8,0.6,\n0.2,0.3,good\n-0.75,0.65,\n",
    "date,x,y\n2024-03-05,-0.8,0.6\n2024-03-06,0.2,0.3\n2024-03-07,-0.75,0.65\n",
    ",x,y\n0,-0.8,0.6\n3,0.2,0.3\n7,-0.75,0.65\n",
    ",0,1\n7,-0.8,0.6\n3,0.2,0.3\n0,-0.75,0.65\n",
    "y,0.6,0.3,0.65\nx,-0.8,0.2,-0.75\n",
    "Starts of March 5, 2024\n" + ROWS,
    "Exported 05.03.2024 12:30\n" + ROWS,
    "k,S,I\n1,-0.8,0.6\n2,0.2,0.3\n3,-0.75,0.65\n",
    "[[-0,8 0,6],\n [0,2 0,3],\n [-0,75 0,65]]\n",
    "[-0,8; 0,6]\n[0,2; 0,3]\n[-0,75; 0,65]\n",
    "3\n" + ROWS,
    "3 starts\n" + ROWS,
    "3\nx,y\n" + ROWS,
]


def starts(done):
    assert done.returncode == 0, done.stderr
    result = json.loads(done.stdout)
    return [result["points"][each["point"]]["x"] for each in result["runs"]]


@pytest.mark.parametrize("text", MANY)
def test_many_starts(give, text):
    assert starts(give("--starts", text, *wells(2))) == STARTS


WIDE = np.arange(48).reshape(2, 24) * 0.35 - 1


@pytest.mark.parametrize("show", [str, repr])
def test_rows_that_numpy_wraps(give, show):
    assert np.allclose(starts(give("--starts", show(WIDE), *wells(24))), WIDE, atol=1e-8)
    assert np.allclose(state(give("--x0", show(WIDE.ravel()), *wells(48))), WIDE.ravel(), atol=1e-8)


@pytest.mark.parametrize(
    "text",
    [
        "x =\n\n  Columns 1 through 2\n\n 1 2\n 4 5\n\n  Column 3\n\n 3\n 6\n",
        "     [,1] [,2]\n[1,] 1 2\n[2,] 4 5\n     [,3]\n[1,] 3\n[2,] 6\n",
        "[1] 1 2\n[3] 3\n[1] 4 5\n[3] 6\n",
        "x3,x1,x2\n3,1,2\n6,4,5\n",
        "[1,2,3;4,5,6]",
    ],
)
def test_columns_in_blocks_or_out_of_order(give, text):
    assert starts(give("--starts", text, *wells(3))) == [[1, 2, 3], [4, 5, 6]]


@pytest.mark.parametrize(
    ("option", "n", "text", "words"),
    [
        ("--x0", 6, repr(np.arange(2000.0)), ["'...'", "left out"]),
        ("--x0", 8, "[1. 2. 3. ...\n 7. 8. 9.]", ["'...'", "left out"]),
        ("--x0", 2, "99-element Vector{Float64}:\n 0.5\n ⋮\n 1.5\n", ["line 3", "left out"]),
        ("--x0", 2, "{0.5, <<97>>, 1.5}", ["left out"]),
        ("--starts", 2, "[[1. 2.]\n ...\n [3. 4.]]", ["line 2", "left out"]),
        ("--starts", 2, "   x  y\n0  1.5  2\n.. ... ...\n99  3  4\n", ["line 3", "left out"]),
        ("--x0", 2, "[1] 0.5\n[7] 1.5\n", ["line 2", "continue"]),
        ("--x0", 2, "x0 = zeros(2,1)", ["zeros", "not evaluated"]),
        ("--x0", 2, "x0 = 2*[0.25, 1.5]", ["2*"]),
        ("--x0", 2, "x0 = -[0.25, 1.5]", ["line 1"]),
        ("--x0", 2, "x0 = [0.25, 1.5]/2", ["line 1"]),
        ("--x0", 2, "x0 = [0.25, 1.5];\nx0(2) = 3;", ["line 2"]),
        ("--x0", 2, "x0 = [0.25, 1.5];\nx0 = [1, 2];", ["line 2", "twice"]),
        ("--x0", 2, "[0.25, 1.5", ["line 1"]),
        ("--x0", 2, "[0.25,, 1.5]", ["missing"]),
        ("--x0", 2, "[0.25, null]", ["null"]),
        ("--x0", 2, '{"x": 0.25, "y": NaN}', ["NaN"]),
        ("--starts", 2, '[{"x": null, "y": 1}, {"x": 2, "y": 3}]', ["null"]),
        ("--x0", 1, "x,y\n,1.5\n", ["line 2", "empty"]),
        ("--x0", 2, "1. nm\n2.5\n", ["line 1"]),
        ("--x0", 2, "(0.25)\n(1.5)\n", ["round brackets"]),
        ("--x0", 2, ",0\n1,1.5\n0,0.25\n", ["out of order"]),
        ("--x0", 2, "x,y\n1,2.5\n3,4\n", ["2 x 2", "--starts"]),
        ("--x0", 3, "id,x,y\n1,0.25,1.5\n", ["2 values", "3 unknowns"]),
        ("--x0", 3, "x,y,energy\n0.25,1.5,7\n", ["2 values", "3 unknowns"]),
        ("--x0", 3, "y,x,theta\n0.25,1.5,7\n", ["line 1", "order"]),
        ("--x0", 2, "px,py,qx,qy\n1,2,3,4\n", ["'px', 'py'", "'qx', 'qy'"]),
        ("--starts", 2, "matrix(c(1, 2, 3, 4), nrow = 2)", ["nrow"]),
        ("--starts", 2, "[[1; 2], [3; 4]]", ["rows or columns"]),
        ("--starts", 2, "[[1, 2] [3, 4]]", ["rows or columns"]),
        ("--starts", 2, "[[1, 2], [3]]", ["line 1", "1 values"]),
        ("--starts", 2, '{"x1": [1, 2], "x2": [3, 4]}', ["unknowns or whole states"]),
        ("--starts", 2, '[{"x": 1, "y": 2}, {"x": 3, "z": 4}]', ["same names"]),
        ("--starts", 2, "starts = [-0.8 0.6\n0.2 0.3\n", ["line 1"]),
        ("--starts", 2, "first: -0.8 0.6\n0.2 0.3\n", ["line 1", "title"]),
        ("--starts", 3, "tbd,4,2\n1,2,3\n", ["line 1", "title"]),
        ("--starts", 2, "name,x,y\na,n/a,n/a\nb,1,2\n", ["line 2", "n/a"]),
        ("--starts", 2, "name,x,y\na,1,2\nb,oops,\nc,1,3\n", ["line 3", "oops"]),
        ("--starts", 2, "x,y\n1,abc\n3,4\n", ["line 2", "abc"]),
        ("--starts", 2, "name,x,y\na,1,2\nb,3,4\nTotal,4,6\n", ["Total"]),
    ],
)
def test_refused(give, option, n, text, words):
    assert_refused(give(option, text, *wells(n)), *words)


@pytest.mark.parametrize(
    ("text", "expected", "words"),
    [
        ("y,x\n2,1\n", [[1, 2]], "'x', 'y'"),
        ("phi,theta\n2,1\n", [[2, 1]], "'phi', 'theta'"),
        ("x,weight,y\n1,9,2\n", [[1, 2]], "'weight'"),
        ("trial,a,b\n5,1,2\n", [[1, 2]], "'trial'"),
        ("Run 7\n1,2\n", [[1, 2]], "'Run 7'"),
        ("first y, then x, in nm\n1 2\n", [[1, 2]], "order given"),
        ("3 2\n" + ROWS.replace(",", " "), [[3, 2], *STARTS], "count"),
        ("0,1\n" + ROWS, [[0, 1], *STARTS], "numbers the columns"),
        ("x,y\n1,2\n", [[1, 2]], None),
        (",x,y\n0,1,2\n", [[1, 2]], None),
    ],
)
def test_what_is_skipped_or_assumed_is_named(give, text, expected, words):
    done = give("--starts", text, *wells(2))
    assert starts(done) == expected
    assert words in notices(done) if words else not notices(done)


@pytest.mark.parametrize("rows", ["0.25 -1.5\n", "0.25\n-1.5\n"])
@pytest.mark.parametrize(
    ("title", "named"), [("first: -0.8 0.6", True), ("My run 7", False), ("box = [0, 1]", False)]
)
def test_a_title_that_may_be_another_state_is_named(give, title, named, rows):
    done = give("--x0", f"{title}\n{rows}", *wells(2))
    assert state(done) == X
    assert title in notices(done) if named else not notices(done)


@pytest.mark.parametrize("count", ["4", "4 1", "4 points", "# n\n4"])
def test_a_count_is_no_value_of_a_field(give, count):
    assert state(give("--x0", f"{count}\n{COLUMN}", *LINE, "-P", "n=4")) == PROFILE
    finer = state(give("--x0", f"{count}\n{COLUMN}", *LINE, "-P", "n=9"))
    assert finer[1::2] == pytest.approx(PROFILE)


def test_a_first_value_that_the_grid_needs_is_no_count(give):
    done = give("--x0", "4\n" + COLUMN, *LINE, "-P", "n=5")
    assert state(done) == [4, *PROFILE] and "count" in notices(done)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("4 0.5 0.75 1.25 0.25", ["count"]),
        ("u = 0.5\n0.75\n1.25\n0.25\n", ["line 1", "title"]),
        ("x,u\n0.3,0.5\n0.6,0.75\n", ["'x'", "coordinates"]),
        (",u\n0,0.5\n1,0.75\n3,0.25\n", ["gaps"]),
    ],
)
def test_a_field_is_not_interpolated_from_a_misread(give, text, words):
    assert_refused(give("--x0", text, *LINE, "-P", "n=4"), *words)


PAIR = ("--problem", "field", "-P", "components=u,v", "-P", "dim=1", "-P", "n=3")


@pytest.mark.parametrize("text", ["v,u\n2,1\n4,3\n6,5\n", '{"v": [2, 4, 6], "u": [1, 3, 5]}'])
def test_components_go_by_their_names(give, text):
    assert state(give("--x0", text, *PAIR, "-P", "potential=u^2+v^2")) == [1, 2, 3, 4, 5, 6]


def test_a_result_is_a_start(give):
    assert state(give("--x0", run(*wells(2), "--x0", "0.25,-1.5", "--json").stdout, *wells(2))) == X


def test_the_ends_of_a_path_take_the_same_forms():
    double_well = ("--problem", "formula", "-P", "energy=(x^2-1)^2 + (y-2)^2")
    done = run("path", *double_well, "--x0", "y=2, x=-1", "--x1", "array([1., 2.])", "--json")
    points = [point["x"] for point in json.loads(done.stdout)["points"]]
    assert np.allclose(points, [[-1, 2], [0, 2], [1, 2]], atol=1e-5)


@pytest.mark.parametrize("name", ["lr=0.1.npy", "run[1]/x", "start(1).txt"])
def test_a_missing_file_is_no_list(name):
    assert_refused(run(*wells(2), "--x0", name), "No such file")


def test_a_trajectory_is_refused_by_its_header(tmp_path):
    """Its 2 GiB, which take no room on the disk, would not fit the memory allowed."""
    shape = (2**27, 2)
    with open(tmp_path / "long.npy", "wb") as file:
        header = {"descr": "<f8", "fortran_order": False, "shape": shape}
        np.lib.format.write_array_header_1_0(file, header)
        file.truncate(file.tell() + 8 * shape[0] * shape[1])
    done = run(
        *wells(2),
        *("--x0", tmp_path / "long.npy", "--threads", 1),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_DATA, (2**30, 2**30)),
    )
    (tmp_path / "long.npy").unlink()
    assert_refused(done, f"{shape[0]} x 2", "one of its rows")
