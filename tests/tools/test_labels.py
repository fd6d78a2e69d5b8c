"""No label of a figure is printed over another, or beyond the figure's edge."""

import json
import os
import subprocess
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from matplotlib.text import Text

import dissipa_tools as dt
from dissipa_tools.plot.results import figures
from dissipa_tools.plot.snapshot import snapshot
from dissipa_tools.plot.style import separate_labels
from dissipa_tools.report import ANALYSES, Options, make_report
from synthetic import model_of, random_walks, write_observables, write_trajectory

PROGRAM = Path(os.environ.get("DISSIPA", Path(__file__).parents[2] / "build/dissipa")).absolute()

pytestmark = pytest.mark.filterwarnings("ignore::dissipa_tools.AnalysisWarning")


def assert_legible(figure, monkeypatch):
    """Takes the box of each text as it is drawn, and returns the texts."""
    drawn, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            drawn[text] = text.get_window_extent(renderer)

    with monkeypatch.context() as patch:
        patch.setattr(Text, "draw", record)
        figure.draw_without_rendering()
    for (a, box), (b, other) in combinations(drawn.items(), 2):
        assert not box.overlaps(other), (a, b)
    page = figure.bbox.padded(1)
    for text, box in drawn.items():
        assert page.contains(*box.min) and page.contains(*box.max), text
    return [text.get_text() for text in drawn]


@pytest.mark.parametrize(("frames", "interval"), [(41, 5), (3, 0.35), (300, 12345.65)])
def test_lags_have_plain_ticks(tmp_path, monkeypatch, frames, interval):
    walks = random_walks(np.random.default_rng(1), frames, 10, 1)
    run = dt.Run(write_trajectory(tmp_path, walks, times=interval * np.arange(frames)))
    ((_, figure),) = figures(make_report(run, ["diffusion"], Options()))
    assert_legible(figure, monkeypatch)
    if frames == 41:
        assert [t.get_text() for t in figure.axes[1].get_xticklabels()] == ["5", "10", "20", "40"]


@pytest.mark.parametrize(
    "names",
    [
        pytest.param(["$a$", "_b\\$" + "W" * 60], id="signs"),
        pytest.param([f"bead{i}x" for i in range(40)], id="many", marks=pytest.mark.slow),
    ],
)
def test_every_figure_is_legible(tmp_path, monkeypatch, names):
    rng, folder, species = np.random.default_rng(2), tmp_path / "$x$", np.arange(120) % len(names)
    bonds = [(i, i + len(names)) for i in range(len(names))]
    layout = {"species": species, "names": names, "bonds": bonds}
    write_trajectory(folder, random_walks(rng, 4, 120, 1), **layout)
    series = {"potential_energy": rng.normal(1e4, 1e-3, 50), "pressure": rng.normal(0, 1e-9, 50)}
    model = model_of(species, (5, 5, 5), names, bond_count=len(bonds))
    write_observables(folder, series, 12345.6, model)
    curve = {"mean": [1, 2, 3], "error": [None] * 3}
    profiles = {"z": [1, 2, 3], "density": curve, "velocity": curve, "temperature": curve}
    summary = {"finished": False, "observables": {}, "profiles": profiles}
    (folder / "summary.json").write_text(json.dumps(summary))

    run = dt.Run(folder)
    drawn = dict(figures(make_report(run, ANALYSES, Options(bins=8, k_max=3))))
    for figure in [*drawn.values(), snapshot(run, radius=0.05)]:
        separate_labels(figure)  # as save() does
        texts = assert_legible(figure, monkeypatch)
        assert any("not finished" in text for text in texts)
        assert not any("$a$" in text for text in texts)  # which would be set as a formula


MOLECULES = {"m10": "A6", "m2": "A2 B2", "Zig": "A B A B", "none": "B3", "star": "C (A2)3"}


@pytest.mark.skipif(not PROGRAM.is_file(), reason=f"{PROGRAM} is not built")
def test_molecules_go_by_the_inputs_names(tmp_path, tools, monkeypatch):
    text = "[system]\nbox = 5 5 5\n[species.W]\ncount = 200\n[pair]\na = 25\ngamma = 4.5\n"
    text += "[bond]\nk = 4\n[run]\ndt = 0.04\ntime = 2\n[output]\ntrajectory-every = 1\n"
    for i, (name, chain) in enumerate(MOLECULES.items()):
        text += f"[molecule.{name}]\ncount = {0 if name == 'none' else i + 1}\nchain = {chain}\n"
    (tmp_path / "a.ini").write_text(text)
    subprocess.run(
        [PROGRAM, "run", "a.ini", "--output.dir=a"], cwd=tmp_path, check=True, timeout=99
    )

    record = json.loads(tools("analyze", tmp_path / "a", "molecules", "--json").out)
    sizes = record["radius_of_gyration"]
    assert {kind: size.get("name") for kind, size in sizes.items()} == {
        "A6": "m10",
        "A2 B2": None,
        "A2 B2: m2": "m2",
        "A2 B2: Zig": "Zig",
        "A6 C1 (branched)": "star",
    }
    pooled = (2 * sizes["A2 B2: m2"]["mean"] ** 2 + 3 * sizes["A2 B2: Zig"]["mean"] ** 2) / 5
    assert sizes["A2 B2"]["mean"] ** 2 == pytest.approx(pooled)
    ((_, figure),) = figures(make_report(dt.Run(tmp_path / "a"), ["molecules"], Options()))
    assert {"m10", "m2", "Zig", "star"} <= set(assert_legible(figure, monkeypatch))
