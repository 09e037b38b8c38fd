"""The `cuprox` command: what it prints, and how it exits."""

import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import cuprox
from cuprox._cli import main

AFIRO = Path(__file__).resolve().parents[2] / "shared" / "data" / "netlib" / "afiro.mps.gz"

# Maximise 3x + 2y with x + y <= 4 and x <= 1.5: x = 1.5 and y = 2.5 give 9.5.
GOOD = """\
NAME good
OBJSENSE MAX
ROWS
 N profit
 L hours
COLUMNS
 x profit 3 hours 1
 y profit 2 hours 1
RHS
 b hours 4
BOUNDS
 UP b x 1.5
ENDATA
"""
FILES = {
    "good.mps": GOOD,
    "infeasible.mps": GOOD.replace("hours 4", "hours -4"),
    "unbounded.mps": GOOD.replace(" L ", " G "),
    "integer.mps": GOOD.replace(" UP ", " UI "),
    "doubtful.mps": GOOD.replace("hours 4", "hours 4 hours 5"),
    "truncated.mps": GOOD.removesuffix("ENDATA\n"),
}

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals and pipes")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    for name, text in FILES.items():
        (tmp_path / name).write_text(text)
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def run(capsys):
    return lambda command: (main(command.split()), *capsys.readouterr())


def start(*arguments, stdout=subprocess.PIPE):
    environment = os.environ | {"PYTHONPATH": str(Path(cuprox.__file__).parents[1])}
    command = [sys.executable, "-m", "cuprox", *arguments]
    return subprocess.Popen(command, stdout=stdout, stderr=subprocess.PIPE, env=environment)


def records(output):
    return [json.loads(line, parse_constant=pytest.fail) for line in output.splitlines()]


def test_summary(run):
    status, output, errors = run("solve good.mps --tolerance 1e-9")
    name, *lines = output.splitlines()
    summary = dict(line.split(maxsplit=1) for line in lines)
    assert (status, errors, name, summary["status"]) == (0, "", "good.mps", "optimal")
    assert float(summary["objective"]) == pytest.approx(9.5)


@pytest.mark.skipif(not AFIRO.exists(), reason="needs the Netlib collection")
def test_afiro(capsys):
    assert main(["solve", str(AFIRO)]) == 0
    output = capsys.readouterr().out
    assert "optimal" in output
    assert "-464.753" in output


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("good.mps", 0),
        ("good.mps doubtful.mps", 0),
        ("integer.mps --relax", 0),
        ("infeasible.mps good.mps", 1),
        ("unbounded.mps", 1),
        ("good.mps --time-limit 1e-12", 1),
    ],
)
def test_quiet_leaves_only_the_exit_status(run, arguments, status):
    assert run(f"solve --quiet {arguments}") == (status, "", "")


def test_json_has_a_strict_line_for_each_file_good_or_bad(run):
    names = ["truncated.mps", "good.mps", "infeasible.mps", "unbounded.mps"]
    status, output, errors = run(f"solve --json {' '.join(names)}")
    assert (status, len(errors.splitlines())) == (2, 1)
    assert [(line["file"], line["status"], line["objective"]) for line in records(output)] == [
        ("truncated.mps", "invalid_input", None),
        ("good.mps", "optimal", pytest.approx(9.5, rel=1e-5)),
        ("infeasible.mps", "infeasible", None),
        ("unbounded.mps", "unbounded", None),
    ]


@pytest.mark.parametrize("name", ["NaN", "Infinity", "12", 'é"\\.mps'])
def test_file_names_stay_text(run, name):
    assert records(run(f"solve --json {name}")[1])[0]["file"] == name


@pytest.mark.skipif(sys.platform != "linux", reason="other systems refuse such names")
def test_a_file_name_that_is_not_utf8(run):
    name = os.fsdecode(b"caf\xe9.mps")
    Path(name).write_text(GOOD)
    assert run(f"solve {name}")[0] == 0
    assert records(run(f"solve --json {name}")[1])[0]["file"] == "caf\\xe9.mps"


@pytest.mark.parametrize("method", ["pdhg", "admm"])
def test_options_reach_the_solver(run, method):
    options = f"--method {method} --tolerance 1e-10 --device cpu --threads 1 --time-limit 60"
    [line] = records(run(f"solve good.mps --json {options}")[1])
    assert (line["method"], line["device"]) == (method, "cpu")
    assert line["objective"] == pytest.approx(9.5, abs=1e-8)


@pytest.mark.parametrize(
    ("command", "words"),
    [
        ("solve missing.mps", "missing.mps: No such file"),
        ("solve .", ".: "),
        ("solve truncated.mps", "error: truncated.mps: line 12: "),
        ("solve integer.mps", "--relax"),
        ("solve good.mps good.mps --method simplex", "method"),
        ("solve good.mps --tolerance -1", "tolerance"),
        ("solve good.mps --threads many", "--threads"),
        ("solve good.mps --colour", "--colour"),
        ("solve", "FILE"),
        ("", "--help"),
    ],
)
def test_bad_input_gives_one_line(run, command, words):
    status, output, errors = run(command)
    assert (status, output, len(errors.splitlines())) == (2, "", 1)
    assert errors.startswith("cuprox: error: ")
    assert words in errors


def test_a_warning_is_one_line(run):
    status, _, errors = run("solve doubtful.mps")
    assert (status, len(errors.splitlines())) == (0, 1)
    assert errors.startswith("cuprox: warning: doubtful.mps: line 10: ")


def test_info_and_version(run, capsys):
    status, output, _ = run("info")
    assert (status, output.splitlines()[0]) == (0, f"cuprox {cuprox.__version__}")
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    assert capsys.readouterr().out == f"cuprox {cuprox.__version__}\n"


@posix_only
def test_a_closed_pipe_ends_quietly():
    reading_end, writing_end = os.pipe()
    os.close(reading_end)
    process = start("solve", "good.mps", stdout=writing_end)
    os.close(writing_end)
    assert (process.communicate()[1], process.returncode) == (b"", 141)


@posix_only
def test_ctrl_c_ends_quietly():
    os.mkfifo("slow.mps")
    process = start("solve", "slow.mps")
    with open("slow.mps", "w"):  # returns once the command has opened it too
        process.send_signal(signal.SIGINT)
    assert (*process.communicate(), process.returncode) == (b"", b"", 130)
