"""Each row of the table of assumptions in docs/analysis.md, where it holds and where it fails."""

import json
import tracemalloc
import warnings

import numpy as np
import pytest

import dissipa_tools as dt
from synthetic import (
    chain_links,
    ideal_chains,
    model_of,
    random_walks,
    write_observables,
    write_trajectory,
)

BOX = (10, 10, 10)
WALLS = {"lower_velocity": 0, "upper_velocity": 0}
SHEAR = {"periodic_poiseuille": 0, "shear_rate": 0.1}
PAIRWISE = {"run.integrator": "dpd-de"}

# What lies inside, as a function of the position from the middle of the box.
SHAPES = {
    "slab": lambda x, y, z: abs(z) < 2,
    "wavy slab": lambda x, y, z: abs(z - 0.5 * np.sin(0.2 * np.pi * x)) < 2,
    "slab along x": lambda x, y, z: abs(x) < 2,
    "droplet": lambda x, y, z: x**2 + y**2 + z**2 < 9,
    "large droplet": lambda x, y, z: x**2 + y**2 + z**2 < 22,
    "lying cylinder": lambda x, y, z: x**2 + z**2 < 9,
    "upright cylinder": lambda x, y, z: x**2 + y**2 < 9,
    "pierced slab": lambda x, y, z: (abs(z) < 2) & (x**2 + y**2 > 9),
    "two slabs": lambda x, y, z: z % 5 < 2,
    "tilted slab": lambda x, y, z: (x + z) % 10 < 4,
    "mixed": lambda x, y, z: np.arange(len(x)) % 3 == 0,
}


def doubts(function, *arguments, **options):
    """The result, and the text of all its warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = function(*arguments, **options)
    return result, "\n".join(str(warning.message) for warning in caught)


def two_fluids(folder, *shapes, shift=0.0):
    """A frame for each shape, with B inside and A outside, at a density of about 3."""
    rng, frames, count = np.random.default_rng(1), [], 0
    for i, shape in enumerate(shapes):
        points = rng.uniform(-5, 5, size=(20000, 3))
        inside = SHAPES[shape](*points.T)
        count = count or round(3000 * inside.mean())
        frames.append(np.vstack([points[~inside][: 3000 - count], points[inside][:count]]) + 5)
        frames[-1][:, 2] += i * shift
    species = (np.arange(3000) >= 3000 - count) * 1
    write_trajectory(folder, np.array(frames), BOX, species=species)
    write_observables(folder, {"surface_tension": [1.0, 2.0]}, model=model_of(species, BOX))
    return dt.Run(folder)


@pytest.mark.parametrize("shape", SHAPES)
def test_only_one_flat_slab_has_a_fit_and_a_surface_tension(tmp_path, shape):
    run, is_slab = two_fluids(tmp_path, *[shape] * 6), shape in ("slab", "wavy slab")
    for species in "AB":
        found, text = doubts(dt.interface, run, species)
        assert ("does not form one thick slab" in text) != is_slab
        assert np.isfinite(found.fit["thickness"].mean) == is_slab
    found, text = doubts(dt.observables, run)
    assert ("two flat interfaces" in text) != is_slab
    assert (found["surface_tension"].note is None) == is_slab


def test_a_slab_along_another_axis_is_pointed_out(tmp_path):
    run = two_fluids(tmp_path, *["slab along x"] * 6)
    assert "try --axis x" in doubts(dt.interface, run)[1]
    assert "slab normal to x" in doubts(dt.observables, run)[1]
    found, text = doubts(dt.interface, run, axis="x")
    # The slab is 4 thick, and a bin 0.2.
    assert (text, found.fit["thickness"].mean) == ("", pytest.approx(4, abs=0.2))


def test_a_slab_that_is_still_forming_is_doubted(tmp_path):
    run = two_fluids(tmp_path, "mixed", "mixed", "slab", "slab", "slab")
    assert "in 40% of the frames" in doubts(dt.interface, run)[1]
    assert "only 60% of the frames" in doubts(dt.observables, run)[1]


def test_a_note_is_in_the_text_the_json_and_the_figure(tmp_path, tools):
    two_fluids(tmp_path, "droplet")
    words = ["observables", "interface"]
    text = tools("analyze", tmp_path, *words).out
    assert "* surface_tension: it assumes" in text and "* B does not form" in text
    record = json.loads(tools("analyze", tmp_path, *words, "--json").out)
    assert "droplets" in record["observables"]["surface_tension"]["note"]
    assert record["interface_width"] == {"B": {"mean": None, "error": None}}
    assert list(record["notes"]) == words and len(record["warnings"]) == 2
    tools("plot", tmp_path, *words, "-f", "svg")
    for name in words:
        assert "Note: " in (tmp_path / f"plots/{name}.svg").read_text()


def test_profiles_and_rdf_say_what_they_average_over(tmp_path):
    assert doubts(dt.density_profile, two_fluids(tmp_path, *["slab"] * 4))[1] == ""
    assert "need not tend to 1" in doubts(dt.radial_distribution, dt.Run(tmp_path), 1, frames=1)[1]
    assert "blurs" in doubts(dt.density_profile, two_fluids(tmp_path, *["slab"] * 4, shift=2))[1]
    assert "not a local density" in doubts(dt.density_profile, two_fluids(tmp_path, "droplet"))[1]
    mixed = two_fluids(tmp_path, "mixed")
    assert doubts(dt.density_profile, mixed)[1] == doubts(dt.radial_distribution, mixed, 1)[1] == ""


def with_species(folder, series=("pressure",), first=None, second=None, frames=12, **changes):
    """A mixed gas, whose two species take the given properties."""
    species = np.arange(200) % 2
    model = model_of(species, (5, 5, 5), **changes)
    model["species"][0] |= first or {}
    model["species"][1] |= second or {}
    write_observables(folder, dict.fromkeys(series, (1.0, 2.0)), model=model, keys=PAIRWISE)
    walks = 5 * np.random.default_rng(2).uniform(size=(200, 3))
    walks = walks + random_walks(np.random.default_rng(3), frames, 200, 20)
    write_trajectory(folder, walks, species=species, **changes)
    return dt.Run(folder)


PUSHED, FROZEN = {"acceleration": [0.1, 0, 0]}, {"frozen": True}


@pytest.mark.parametrize(
    ("name", "setting", "words"),
    [
        ("pressure", {}, None),
        ("pressure", {"walls": WALLS}, "pressure_zz"),
        ("pressure", {"trap_k": 1}, "trapped"),
        ("virial_pressure", {"first": FROZEN}, "frozen"),
        ("configurational_temperature", {"first": FROZEN}, None),
        ("configurational_temperature", {"flow": SHEAR}, "driven"),
        ("kinetic_temperature", {"first": PUSHED, "second": PUSHED}, None),
        ("kinetic_temperature", {"first": PUSHED}, "through another"),
        ("kinetic_temperature", {"first": PUSHED, "second": FROZEN}, "round frozen"),
        ("flow_speed", {"first": PUSHED}, "without end"),
        ("flow_speed", {"first": PUSHED, "walls": WALLS}, None),
        ("surface_tension", {"first": {"count": 0}}, "only one species"),
        ("surface_tension", {"trap_k": 1}, "trap"),
        ("viscosity", {"flow": SHEAR}, "apparent"),
    ],
)
def test_an_observable_has_a_note_where_the_model_breaks_it(tmp_path, name, setting, words):
    found, text = doubts(dt.observables, with_species(tmp_path, [name], **setting))
    assert words in found[name].note and words in text if words else text == ""


@pytest.mark.parametrize(
    ("analysis", "setting", "words"),
    [
        (dt.radial_distribution, {"flow": SHEAR}, "over directions"),
        (dt.structure_factor, {"flow": SHEAR}, "over directions"),
        (dt.radial_distribution, {"first": FROZEN}, "includes the frozen"),
        (dt.structure_factor, {"first": FROZEN}, "includes the frozen"),
        (dt.diffusion, {"trap_k": 1}, "the trap bounds"),
        (dt.diffusion, {"kT": 0}, "no thermal motion"),
        (dt.diffusion, {"first": PUSHED, "second": FROZEN}, "flow round frozen"),
    ],
)
def test_an_analysis_warns_where_the_model_breaks_it(tmp_path, analysis, setting, words):
    assert words in doubts(analysis, with_species(tmp_path, **setting))[1]
    assert words not in doubts(analysis, with_species(tmp_path))[1]


def test_diffusion_within_a_layer_is_given_by_axis(tmp_path):
    walks = random_walks(np.random.default_rng(4), 300, 100, 10)
    walks[..., 2] %= 2
    _, text = doubts(dt.diffusion, dt.Run(write_trajectory(tmp_path, walks)))
    assert "does not diffuse alike along all axes" in text


def sheared(folder, velocity, keys=PAIRWISE, **changes):
    model = model_of(np.zeros(500, int), BOX, **(changes or {"flow": SHEAR}))
    write_observables(folder, {"viscosity": [1.0, 1.1]}, model=model, keys=keys)
    z = np.arange(10) + 0.5
    curve = {"mean": velocity(z).tolist(), "error": [0.01] * 10}
    profiles = {"z": z.tolist(), "density": curve, "velocity": curve, "temperature": curve}
    (folder / "summary.json").write_text(json.dumps({"observables": {}, "profiles": profiles}))
    return dt.Run(folder)


@pytest.mark.parametrize("analysis", [dt.observables, dt.flow_profiles])
def test_a_viscosity_needs_its_profile(tmp_path, analysis):
    assert doubts(analysis, sheared(tmp_path, lambda z: 0.1 * (z - 5)))[1] == ""
    banded = sheared(tmp_path, lambda z: 0.5 * np.sign(z - 5))
    assert "not that of one uniform Newtonian fluid" in doubts(analysis, banded)[1]


def test_the_analytic_velocity_of_a_dragged_fluid_is_doubted(tmp_path):
    sliding = {"lower_velocity": 0, "upper_velocity": 1}
    for integrator, drags in (("dpd-de", False), ("gjf", True)):
        run = sheared(tmp_path, lambda z: z / 10, {"run.integrator": integrator}, walls=sliding)
        assert ("drags the fluid" in doubts(dt.flow_profiles, run)[1]) == drags


EVERY = ["observables", "diffusion", "rdf", "structure-factor", "density", "interface", "molecules"]


@pytest.mark.parametrize(
    ("summary", "drift", "words"),
    [
        ({"finished": False, "blew_up": {"step": 6, "message": ""}}, 0, "blew up at step 6"),
        ({"finished": False}, 0, "not finished"),
        ({"finished": True}, 10, "potential_energy has not equilibrated"),
    ],
)
def test_every_analysis_says_that_a_run_is_unsound(tmp_path, tools, summary, drift, words):
    rng, species = np.random.default_rng(5), np.arange(40) % 2
    chains = ideal_chains(rng, 5, 20, 2, 0.5, (5, 5, 5))
    write_trajectory(tmp_path, chains, species=species, bonds=chain_links(20, 2))
    energy = rng.normal(size=200) + drift * np.exp(-np.arange(200) / 20)
    model = model_of(species, (5, 5, 5), bond_count=20)
    write_observables(tmp_path, {"potential_energy": energy}, model=model)
    (tmp_path / "summary.json").write_text(json.dumps(summary | {"observables": {}}))
    result = tools("analyze", tmp_path, *EVERY, "--json")
    assert result.err.count(words) == 1
    assert all(words in " ".join(json.loads(result.out)["notes"][name]) for name in EVERY)
    assert (words in tools("plot", tmp_path, "snapshot", "--radius", 0.05).err) != bool(drift)


def test_molecules_that_still_swell_are_doubted(tmp_path):
    chains = ideal_chains(np.random.default_rng(6), 100, 20, 4, 0.5, BOX)
    for swelling, drifts in ((0, False), (0.5, True)):
        scale = 1 - swelling * np.exp(-np.arange(100) / 15)
        write_trajectory(tmp_path, chains * scale[:, None, None], BOX, bonds=chain_links(20, 4))
        assert ("still drifts" in doubts(dt.molecule_sizes, dt.Run(tmp_path))[1]) == drifts


def test_endless_molecules_alone_leave_nothing_to_draw(tmp_path, tools):
    line = np.array([[[x, 3, 3] for x in range(5)]], float)
    write_trajectory(tmp_path, line, bonds=[(i, (i + 1) % 5) for i in range(5)])
    assert "nothing to draw" in tools("plot", tmp_path, "molecules", status=2).err


def test_many_species_take_little_memory(tmp_path, tools):
    species, names = np.arange(600) % 300, [f"S{i}" for i in range(300)]
    walks = random_walks(np.random.default_rng(7), 4, 600, 10)
    run = dt.Run(write_trajectory(tmp_path / "many", walks, species=species, names=names))
    one = dt.Run(write_trajectory(tmp_path / "one", walks))
    for analysis, groups in [
        (lambda run: dt.radial_distribution(run, 1), 1 + 32 * 33 // 2),
        (lambda run: dt.structure_factor(run, 3), 1 + 32 * 33 // 2),
        (dt.density_profile, 1 + 256),
        (lambda run: dt.diffusion(run).msd, 1 + 256),
    ]:
        tracemalloc.start()
        found, text = doubts(analysis, run)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 300 * 300 * 100 * 8 / 2  # half of one histogram of all pairs
        assert len(found.groups) == groups and "most plentiful" in text
        assert found.groups["all"].mean == pytest.approx(
            doubts(analysis, one)[0].groups["all"].mean
        )
    assert "allow 1 to" in tools("analyze", run.path, "rdf", "--bins", 10**5, status=2).err
