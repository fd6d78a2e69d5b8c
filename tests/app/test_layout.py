"""Each folder includes only those above it, and no includes go in a circle."""

import graphlib
import re

from launch import ROOT

LAYERS = [
    *("core", "parallel", "model", "domain", "forces", "integrators", "measure", "engine"),
    *("text", "hdf5", "builder", "lammps", "store", "input", "tune", "app"),
]
HEADERS = ROOT / "include"


def layer_of(path):
    parts = path.relative_to(ROOT).parts
    return next(part for part in parts if part not in ("include", "dissipa", "detail", "src"))


def includes():
    files = [*HEADERS.rglob("*.hpp"), *(ROOT / "src").rglob("*.[ch]pp")]
    pattern = re.compile(r'^\s*#\s*include\s*(?:"([^"]+)"|<(dissipa/[^>]+)>)', re.MULTILINE)
    return {f: [HEADERS / (a or b) for a, b in pattern.findall(f.read_text())] for f in files}


def test_a_folder_includes_only_those_above_it():
    graph = includes()
    assert {layer_of(file) for file in graph} == set(LAYERS)
    assert [header for headers in graph.values() for header in headers if header not in graph] == []
    upward = [
        f"{file} includes {header}"
        for file, headers in graph.items()
        for header in headers
        if LAYERS.index(layer_of(header)) > LAYERS.index(layer_of(file))
    ]
    assert upward == []


def test_no_files_depend_on_each_other_in_a_circle():
    """A source and its header count as one, so this also finds circles that only sources close."""

    def module(path):
        parts = [
            p
            for p in path.relative_to(ROOT).parts
            if p not in ("include", "dissipa", "detail", "src")
        ]
        return "/".join(parts).split(".")[0]

    graph = {}
    for file, headers in includes().items():
        graph.setdefault(module(file), set()).update({module(h) for h in headers} - {module(file)})
    assert len(list(graphlib.TopologicalSorter(graph).static_order())) == len(graph)


def test_the_manual_lists_the_layers_in_this_order():
    text = (ROOT / "docs/architecture.md").read_text().split("## Layers")[1].split("\n## ")[0]
    assert re.findall(r"^\| `(\w+)` \|", text, re.MULTILINE) == LAYERS


def test_the_manual_names_every_public_header():
    text = (ROOT / "docs/extending.md").read_text()
    public = {
        str(f.relative_to(HEADERS)) for f in HEADERS.rglob("*.hpp") if "detail" not in f.parts
    }
    assert set(re.findall(r"^\| `(dissipa/[\w/]+\.hpp)`", text, re.MULTILINE)) == public


def test_every_test_file_is_built_or_collected():
    """CMake builds *_test.cpp in any folder, and pytest collects test_*.py."""
    strays = []
    for file in (ROOT / "tests").rglob("*"):
        if file.suffix == ".cpp" and "TEST_CASE" in file.read_text():
            built = file.name.endswith("_test.cpp") and file.relative_to(ROOT).parts[1] in LAYERS
            strays += [] if built else [file]
        elif file.suffix == ".py" and re.search(r"^def test_", file.read_text(), re.MULTILINE):
            strays += [] if file.name.startswith("test_") else [file]
    assert strays == []
