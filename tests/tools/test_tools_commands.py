"""What analyze and plot print and draw, and how they meet bad files."""

import csv
import io
import json
import shutil

import h5py
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.image import imread

import dissipa_tools as dt
from dissipa_tools.plot.results import figures
from dissipa_tools.plot.snapshot import snapshot
from dissipa_tools.plot.style import colour
from dissipa_tools.report import ANALYSES, Options, make_report
from synthetic import chain_links, model_of, random_walks, write_observables, write_trajectory

NAMES = ["=1+1", "$\\oops$"]


@pytest.fixture
def run(tmp_path):
    rng, folder, species = np.random.default_rng(1), tmp_path / "it's a run", np.arange(40) % 2
    walks = random_walks(rng, 40, 40, 10)
    write_trajectory(folder, walks, species=species, names=NAMES, bonds=chain_links(20, 2))
    series = {"potential_energy": rng.normal(7, 0.1, 200), "pressure": np.full(200, np.nan)}
    write_observables(folder, series, model=model_of(species, (5, 5, 5), NAMES, bond_count=20))
    curve = {"mean": [1, None, 3], "error": [0.1, None, None]}
    profiles = {"z": [1, 2, 3], "density": curve, "velocity": curve, "temperature": curve}
    summary = {"finished": False, "observables": {}, "profiles": profiles}
    (folder / "summary.json").write_text(json.dumps(summary))
    return folder


def test_json_csv_and_table_hold_the_same_numbers(run, tools):
    record = json.loads(tools("analyze", run, *ANALYSES, "--json").out, parse_constant=pytest.fail)
    rows = list(csv.DictReader(io.StringIO(tools("analyze", run, *ANALYSES, "--csv").out)))
    energy, diffusion = record["observables"]["potential_energy"], record["diffusion"]
    assert abs(energy["mean"] - 7) < 4.5 * energy["error"]
    assert abs(diffusion["mean"] - 10) < 4.5 * diffusion["error"]
    assert record["observables"]["pressure"]["mean"] is None
    assert (record["finished"], list(diffusion["species"])) == (False, NAMES)
    assert any("slab" in warning for warning in record["warnings"])

    def means(quantity, group="all"):
        return [float(r["mean"]) for r in rows if (r["quantity"], r["group"]) == (quantity, group)]

    assert means("diffusion") == pytest.approx([diffusion["mean"]])
    assert means("rdf") == pytest.approx(record["rdf"]["groups"]["all"]["mean"])
    assert means("diffusion", "'=1+1") == pytest.approx([diffusion["species"]["=1+1"]["mean"]])
    table = tools("analyze", run).out
    assert f"{energy['mean']:.4f}(" in table
    assert "not finished" in table and "radius_of_gyration" in table and "nan" not in table


def test_every_figure_has_labels_and_error_bars(run):
    with pytest.warns(dt.AnalysisWarning):
        drawn = dict(figures(make_report(dt.Run(run), ANALYSES, Options())))
    assert drawn.keys() == set(ANALYSES) - {"msd"}
    for name, figure in drawn.items():
        figure.draw_without_rendering()
        assert figure.axes[-1].get_xlabel() and all(axes.get_ylabel() for axes in figure.axes)
        assert name == "observables" or all(axes.containers[0].has_yerr for axes in figure.axes)


def test_plots_are_written_as_png_or_pdf(run, tools):
    tools("plot", run)
    names = {path.name for path in (run / "plots").iterdir()}
    assert names == {"observables.png", "diffusion.png", "molecules.png", "flow.png"}
    assert imread(run / "plots/diffusion.png").std() > 0
    tools("plot", run, "density", "-o", run / "mine.pdf")
    assert (run / "mine.pdf").read_bytes().startswith(b"%PDF")
    assert "one plot" in tools("plot", run, "-o", run / "all.png", status=2).err


def test_a_snapshot_shows_the_nearer_bead_where_it_is(tmp_path):
    beads = np.array([[[1, 1, 4], [1, 3, 4], [4, 3, 1.0]]])
    run = dt.Run(write_trajectory(tmp_path, beads, species=[0, 1, 1]))

    def species_at(image, x, z):  # the box has a margin of two radii
        pixel = image[round(len(image) * (z + 1) / 7), round(len(image) * (x + 1) / 7)]
        distances = [np.linalg.norm(pixel - to_rgb(c)) for c in (colour(0), colour(1), "white")]
        return "AB "[np.argmin(distances)]

    for hide, expected in [([], "AB "), (["A"], "BB ")]:
        image = snapshot(run, hide=hide, view=(0, 0), radius=0.5).axes[0].images[0].get_array()
        assert "".join(species_at(image, *at) for at in [(1, 4), (4, 1), (4, 4)]) == expected


def test_too_few_frames_do_not_cost_the_other_results(tmp_path, tools):
    write_observables(tmp_path, {"pressure": [1.0]})
    write_trajectory(tmp_path, np.ones((1, 500, 3)))
    result = tools("analyze", tmp_path)
    assert "pressure" in result.out and "three evenly spaced frames" in result.err
    tools("analyze", tmp_path, "diffusion", status=2)


def edit(change):
    def damage(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return damage


def overwrite(name, value):
    return edit(lambda file: file[name].__setitem__(-1, value))


DAMAGE = {
    "has no trajectory": lambda path: path.unlink(),
    "is not an HDF5 file": lambda path: path.write_text("ITEM: TIMESTEP"),
    "truncated": lambda path: path.write_bytes(path.read_bytes()[:9000]),
    "not written by dissipa": lambda path: h5py.File(path, "w").close(),
    "not 'trajectory'": lambda path: shutil.copy(path.with_name("observables.h5"), path),
    "newer dissipa-tools": edit(lambda file: file.attrs.modify("dissipa_format", 99)),
    "is damaged": edit(lambda file: file.pop("particles/trajectory/image")),
    "out of order": overwrite("particles/trajectory/position/step", 0),
    "not in the box": overwrite("particles/trajectory/position/value", np.nan),
    "box is not that": overwrite("particles/trajectory/box/edges/value", 0),
    "missing bead": overwrite("connectivity/bonds", 40),
    "particles are not those": overwrite("particles/trajectory/species", 5),
}


@pytest.mark.parametrize("message", DAMAGE)
def test_a_bad_trajectory_gets_one_message_and_leaves_no_export(run, tools, message):
    DAMAGE[message](run / "trajectory.h5md")
    before = set(run.iterdir())
    for command in (["analyze", run, "diffusion"], ["export", run]):
        error = tools(*command, status=2).err
        assert message in error and str(run) in error and error.count("\n") == 1
    assert set(run.iterdir()) == before


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--observable", "presure"], "it has potential_energy, pressure"),
        (["--start", "1e9"], "no samples from time 1e+09"),
        (["rdf", "--r-max", "3"], "this box allows 2.495"),
        (["rdf", "--bins", "0"], "--bins"),
        (["structure-factor", "--k-max", "0.5"], "below the smallest"),
        (["structure-factor", "--k-max", "1e5"], "too many wave vectors"),
        (["interface", "--species", "oil"], "the run has =1+1"),
        (["--max-lag", "nan"], "--max-lag"),
        (["gr"], "is none of"),
    ],
)
def test_bad_options_are_named(run, tools, arguments, message):
    assert message in tools("analyze", run, *arguments, status=2).err


def test_what_is_not_a_run_is_named(run, tools):
    assert "does not exist" in tools("analyze", run / "typo", status=2).err
    assert "not the folder of a run" in tools("plot", run.parent, status=2).err
    (run / "summary.json").write_text('{"observ')
    assert "summary.json is damaged" in tools("analyze", run, status=2).err
