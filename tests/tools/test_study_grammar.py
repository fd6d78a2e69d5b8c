"""A study file follows the rules and limits of an input file."""

import gzip
import os
import random
import re
import subprocess
import sys
from pathlib import Path

import pytest

import dissipa_tools as dt
from dissipa_tools.model import parse_resolved_input
from dissipa_tools.study.definition import load_study
from dissipa_tools.study.ini import BLANKS, name_identity, read_ini
from dissipa_tools.study.local import check_points

ROOT = Path(__file__).parents[2]
PROGRAM = Path(os.environ.get("DISSIPA", ROOT / "build/dissipa")).absolute()
needs_program = pytest.mark.skipif(not PROGRAM.is_file(), reason=f"{PROGRAM} is not built")

STUDY = """# Grønbech's melt
[study]
input = melt.ini
dir = out
[set]
run.time = 3
[sweep]
pair.A-B.a = -30, 40.5
"""
ENCODINGS = ["utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-32"]
ENCODINGS += ["utf-16-le", "utf-16-be", "utf-32-le", "utf-32-be"]
MIB = 1 << 20


@pytest.fixture
def load(tmp_path):
    def load_text(text, **options):
        (tmp_path / "a.study").write_bytes(text.encode() if isinstance(text, str) else text)
        return load_study(tmp_path / "a.study", **options)

    return load_text


def assert_is_the_melt(study):
    assert (study.input.name, study.folder) == ("melt.ini", Path("out"))
    found = [{name_identity(k): v for k, v in p.settings.items()} for p in study.points()]
    assert found == [{"run.time": "3", "pair.a-b.a": a} for a in ("-30", "40.5")]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_any_encoding_line_end_and_gzip(load, encoding):
    for end in ("\n", "\r\n", "\r"):
        raw = STUDY.replace("\n", end).encode(encoding)
        assert_is_the_melt(load(raw))
        assert_is_the_melt(load(gzip.compress(raw)))


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("melt.ini", '"melt.ini"'),
        ("melt.ini", "\u201cmelt.ini\u201d ; pasted"),
        ("out", "'out'#here"),
        ("= 3", "=3# short"),
        ("-30, 40.5", '"-30, 40.5"'),
        ("-30, 40.5", "\"-30\",'40.5' # two, of many"),
        ("-30, 40.5", "\u221230,\u00a040.5"),
        ("-30, 40.5", "-30 40.5"),
        ("-30, 40.5", "-30,40.5,-30"),
        ("40.5\n", "40.5\x1a"),
        ("[study]\ninput", "[ STUDY ] ; head\n\tInput"),
        ("[study]\ninput = melt.ini\n", "study.input = melt.ini\n[study]\n"),
        ("dir", "    dir"),
        ("[sweep]", "[Sweep . one]\n[set]\n[sweep.ONE]"),
        ("run.time = 3", "RUN.Time = 3\npair.b-a.A = 7"),
    ],
)
def test_other_spellings_give_the_same_runs(load, old, new):
    assert_is_the_melt(load(STUDY.replace(old, new)))


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("system.box = 5 5 5", ["5 5 5"]),
        ('system.box = "5, 5, 5", "6,6,6"', ["5, 5, 5", "6,6,6"]),
        ("system.seed = 1,2,3", ["1", "2", "3"]),
        ("run.dt = 0.02,0.04", ["0.02", "0.04"]),
        ("run.integrator = aboba gjf", ["aboba", "gjf"]),
        ('system.start = \'/a#1,2\', "/it""s\u2013", UNSET', ["/a#1,2", '/it"s\u2013', "UNSET"]),
    ],
)
def test_the_values_of_a_sweep(load, line, values):
    assert [*load(f"[study]\ninput = a\n[sweep]\n{line}").sweeps[0].values()] == [values]


def test_every_value_of_the_reference_input_stays_one_value(load):
    text, section, seen = (ROOT / "inputs/reference.ini").read_text(), "", 0
    for found in re.finditer(r"^(?:# )?(?:\[(\S+)\]|([\w-]+) = (.*))", text, re.MULTILINE):
        section = found[1] or section
        if found[2] and found[2] != "dir":
            study = load(f"[study]\ninput = a\n[sweep]\n{section}.{found[2]} = {found[3]}")
            assert len(study.points()) == 1, found[0]
            seen += 1
    assert seen > 50


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("-30, 40.5", "-30; 40.5", ":8: pair.A-B.a is read as '-30', and '; 40.5' as a comment"),
        ("= 3", "= 3#000", ":6: run.time is read as '3', and '#000' as a comment"),
        ("out", "a\u2013b", ":4: dir is read as 'a-b'"),
    ],
)
def test_characters_that_the_syntax_takes_away_are_mentioned(load, old, new, message):
    with pytest.warns(dt.AnalysisWarning, match=message):
        load(STUDY.replace(old, new))


def many(count):
    return ", ".join(map(str, range(count)))


BAD = {
    "9: pair.b-a.A is given twice .first at .*:8": STUDY + "pair.b-a.A = 1",
    "10: Run.Time is given twice": STUDY + "[set]\nRun.Time = 1",
    "10: DIR is given twice": STUDY + "[study]\nDIR = x",
    "9: run.dt: '0,02' may have a decimal comma": STUDY + "run.dt = 0,02",
    "9: run.dt: '0,5' may have a decimal comma": STUDY + "run.dt = 0,5, 0,25",
    "9: run.dt: '0,01' may have a decimal comma": STUDY + "run.dt = 0,01,0,02",
    "9: run.time: '1,000' may have a decimal comma or a": STUDY + "run.time = 1,000,000",
    "9: the quote in .* is not closed": STUDY + "run.dt = 1, '2",
    "3: text follows the closing quote": STUDY.replace("melt.ini", '"melt".ini'),
    "4: dir: a # or ; follows 'out' directly": STUDY.replace("out", "out#2"),
    "4: dir has no value": STUDY.replace("out", ""),
    "9: '50' is not of the form key = value": STUDY + "  50",
    "7: .* is not a section header": STUDY.replace("[sweep]", "[sweep"),
    "7: a study has no section 'swe ep'": STUDY.replace("[sweep]", "[swe ep]"),
    "7: a study has no section 'sweep.a b'": STUDY.replace("[sweep]", "[sweep.a b]"),
    " .study. needs 'input'": "[sweep]\nrun.dt = 1, 2",
    "9: this is not a text file": STUDY + "#\x00",
    "9: the line is longer than 1 MiB": STUDY + "#" * (MIB + 1),
    "24: an input file or a study may hold 16 MiB": STUDY + ("#" * (MIB - 1) + "\n") * 17,
    " the gzip data is damaged": gzip.compress(STUDY.encode())[:-20],
    "7: the file ends inside a character": STUDY.encode("utf-16")[:-1],
    "9: system.seed has over 10,000 values": STUDY + f"system.seed = {many(10001)}",
    "10: a.1: .* 20,000,000,000 combinations": STUDY
    + "".join(f"a.{i} = {many(100)}\n" for i in range(5)),
    "10: a.b: .* 10,001 combinations": STUDY + f"[sweep.b]\na.b = {many(9999)}",
    "9: a study may give one run 64 KiB": STUDY + "system.ignore = " + "x" * 70000,
}


@pytest.mark.parametrize("message", BAD)
def test_a_bad_study_is_refused_with_its_line(load, message):
    with pytest.raises(dt.InputError, match=f"a.study:{message}"):
        load(BAD[message])


def test_a_huge_line_is_refused_without_reading_all_of_it(load):
    """The damage at the end would be reported if the reader came so far."""
    with pytest.raises(dt.InputError, match=":1: the line is longer than 1 MiB"):
        load(gzip.compress(b"#" * MIB) * 1024 + b"\x1f\x8b damage")


def test_options_replace_a_key_in_any_spelling_and_are_counted_too(load):
    study = load(STUDY, sweep=["PAIR.B-A.a=1,2"], fixed=["Run.Time=5"])
    assert [p.settings for p in study.points()] == [
        {"Run.Time": "5", "PAIR.B-A.a": a} for a in "12"
    ]
    assert len(load(STUDY + f"a.b = {many(5000)}").points()) == 10000
    with pytest.raises(dt.InputError, match=r"--sweep: a\.b: .* 10,002 combinations"):
        load(STUDY, sweep=[f"a.b={many(5001)}"])
    with pytest.raises(dt.InputError, match="decimal comma"):
        load(STUDY, sweep=["run.dt=0,02,0,04"])


@needs_program
@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("[sweep]\nRUN.DT = 0.05, -1", r"a\.study:4: run\.dt: must be positive"),
        ("[sweep]\nrun.dt = 0.05\n[set]\nrun.tme = 1", r"a\.study:6: unknown key"),
        ("[sweep]\nrun.dt = 0.05\n[set]\npair.a = 2,5", r"a\.study:6: pair\.a: .* decimal comma"),
    ],
)
def test_what_the_program_refuses_is_traced_to_the_studys_line(load, lines, message):
    with pytest.raises(dt.InputError, match=message):
        check_points(load(f"[study]\ninput = '{ROOT}/inputs/paper.ini'\n{lines}"), PROGRAM)


@needs_program
def test_accents_reach_the_job_array_in_an_ascii_locale(tmp_path):
    (tmp_path / "é.ini").write_bytes((ROOT / "inputs/paper.ini").read_bytes())
    study = "[study]\ninput = é.ini\ndir = ø\n[sweep]\nrun.dt = 0.05"
    (tmp_path / "a.study").write_text(study, encoding="cp1252")
    line = [sys.executable, "-m", "dissipa_tools", "study", "run", "a.study", "--dissipa", PROGRAM]
    line += ["--slurm", "--dry-run", "--job-script", ROOT / "cluster/run.sbatch"]
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONPATH": str(ROOT / "tools")}
    subprocess.run(line, cwd=tmp_path, env=os.environ | plain, check=True)
    assert "/é.ini".encode() in (tmp_path / "ø/array.sbatch").read_bytes()


def random_input(rng):
    """An input in which output.dir, whose value may be any text, is spelt at random."""

    def blank():
        return rng.choice(["", "", " ", "\t", "\u00a0", "\f", "\u200b"])

    def text(pieces):
        return "".join(rng.choices(pieces, k=rng.randint(1, 4)))

    plain = ["a", "b c", "é", "\u2013", "=", ",", "%", "[", "\\", "\u00a0", "\U0001f600"]
    inside = text([*plain, "#", ";", "''", '""', "\u2019"])
    value = rng.choice(
        [
            text(plain),
            text([*plain, "#", " ;"]),
            f"'{inside}'",
            f'"{inside}"',
            f"\u201c{inside}\u201d",
        ]
    )
    value += rng.choice(["", "", "", " # it's", ";x", "#", '"', " z"])
    header = rng.choice(["[{0}Output{0}]{0}; out"] * 12 + ["[out put]", "[output", "[output] x"])
    other = rng.choice(["", "  ; a = '", "\x1a"] * 4 + ["dir", "= 1", "#\x02", "DIR = again"])
    lines = ["system.box = 3 3 3", "system.density = 3", "[pair]", "a = 25", "gamma = 4.5"]
    lines += ["[run]", "dt = 0.01", "time = 0", header.format(blank())]
    lines += [f"{blank()}dir{blank()}={blank()}{value}{blank()}", other]
    raw = "".join(line + rng.choice(["\n", "\r\n", "\r"]) for line in lines)
    raw = raw.rstrip("\r\n") if rng.random() < 0.3 else raw
    raw = raw.encode(rng.choice(ENCODINGS), errors="replace")
    return gzip.compress(raw) if rng.random() < 0.2 else raw


def output_dir(path):
    """As the reader of studies finds it."""
    entries = [(entry, entry.value()) for entry in read_ini(path)]
    for entry, _ in entries:
        if entry.section.lower() not in ("", "pair", "run", "output"):
            raise entry.error("unknown section")
        if "?" in entry.key:  # what Windows-1252 makes of a blank that it lacks
            raise entry.error("unknown key")
    first, *again = (entry for entry, _ in entries if entry.key.lower() == "dir")
    if not first.value().strip(BLANKS):
        raise first.error("has no value")
    if again:
        raise again[0].error("is given twice")
    return first.path()


@needs_program
@pytest.mark.filterwarnings("ignore:.*is read as")
@pytest.mark.parametrize("seeds", [range(40), pytest.param(range(40, 400), marks=pytest.mark.slow)])
def test_the_program_reads_random_files_as_a_study_does(tmp_path, seeds):
    path, accepted = tmp_path / "a.ini", 0
    for seed in seeds:
        path.write_bytes(random_input(random.Random(seed)))
        theirs = subprocess.run([PROGRAM, "check", path], capture_output=True, cwd=tmp_path)
        try:
            ours = output_dir(path)
        except dt.InputError as error:
            assert theirs.returncode == 2, (seed, error)
            continue
        assert theirs.returncode == 0, (seed, theirs.stderr)
        assert ours == parse_resolved_input(theirs.stdout.decode())["output.dir"], seed
        accepted += 1
    assert len(seeds) / 5 < accepted < len(seeds) * 4 / 5
