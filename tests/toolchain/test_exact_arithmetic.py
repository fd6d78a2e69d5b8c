"""Each compiler gets its flags for exact arithmetic, and inexact flags are refused."""

import os
import platform
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
CXX = os.environ.get("CXX", "c++")

PROJECT = """
cmake_minimum_required(VERSION 3.21)
project(probe LANGUAGES {language})
{pretence}
include("{root}/cmake/ExactArithmetic.cmake")
foreach(side host device)
  get_target_property(flags dissipa::exact_${{side}} INTERFACE_COMPILE_OPTIONS)
  message("${{side}}: ${{flags}}")
endforeach()
if(CMAKE_CXX_COMPILER_LOADED)
  add_executable(probe probe.cpp)
  target_link_libraries(probe dissipa::exact_host)
endif()
"""

# Exits with one bit set for each liberty that the compiler took.
PROBE = """
volatile float inputs[] = {1 + 0x1p-12F, 1 + 0x1p-11F, 0x1p24F, 5, 0x1p-126F};
int main() {
  const float a = inputs[0], b = inputs[1], large = inputs[2], five = inputs[3], tiny = inputs[4];
  volatile float results[] = {a * a - b, (five + large) - large, five / 3, tiny / 2};
  return (results[0] != 0) | (results[1] != 4) << 1 | (results[2] != 0x1.aaaaaap0F) << 2 |
         (results[3] == 0) << 3;
}
"""


def call(*words):
    done = subprocess.run(words, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)
    return done.returncode, " ".join(done.stdout.split())


def configure(folder, *options, language="NONE", **pretended):
    pretence = "\n".join(f'set({name} "{value}")' for name, value in pretended.items())
    text = PROJECT.format(language=language, pretence=pretence, root=ROOT)
    (folder / "CMakeLists.txt").write_text(text)
    return call("cmake", "-S", folder, "-B", folder / "build", *options)


def native_flags():
    """These let an x86 compiler fuse a multiply and an add, as others always may."""
    return ["-O2", "-march=native"] if platform.machine() == "x86_64" else ["-O2"]


@pytest.mark.parametrize("compiler", [CXX, pytest.param("clang++", marks=pytest.mark.slow)])
def test_the_flags_keep_a_compiler_exact(tmp_path, compiler):
    if not shutil.which(compiler):
        pytest.skip(f"needs {compiler}")
    source = tmp_path / "probe.cpp"
    source.write_text(PROBE)
    options = [f"-DCMAKE_CXX_COMPILER={compiler}", f"-DCMAKE_CXX_FLAGS={' '.join(native_flags())}"]
    assert configure(tmp_path, *options, "-DCMAKE_CXX_STANDARD=17", language="CXX")[0] == 0
    assert call("cmake", "--build", tmp_path / "build")[0] == 0
    assert call(tmp_path / "build/probe")[0] == 0

    assert call(compiler, *native_flags(), "-ffast-math", source, "-o", tmp_path / "fast")[0] == 0
    assert call(tmp_path / "fast")[0] != 0, "the probe must notice inexact arithmetic"


@pytest.mark.parametrize(
    ("compiler", "back_end", "kokkos_compiler", "wanted", "foreign"),
    [
        ("GNU", "CUDA", "NVIDIA", "--fmad=false", "-fno-gpu"),
        ("Clang", "CUDA", "Clang", "-fno-gpu-flush-denormals-to-zero", "--fmad"),
        ("Clang", "HIP", "HIPCC", "-fhip-fp32-correctly-rounded-divide-sqrt", "--fmad"),
        ("IntelLLVM", "SYCL", "IntelLLVM", "-foffload-fp32-prec-sqrt", "--fmad"),
        ("IntelLLVM", "SERIAL", "GNU", "-fp-model=precise", "-foffload"),
    ],
)
def test_each_back_end_gets_its_own_flags(
    tmp_path, compiler, back_end, kokkos_compiler, wanted, foreign
):
    kokkos = {f"Kokkos_ENABLE_{back_end}": "ON", "Kokkos_CXX_COMPILER_ID": kokkos_compiler}
    status, output = configure(tmp_path, CMAKE_CXX_COMPILER_ID=compiler, **kokkos)
    assert status == 0, output
    assert "-ffp-contract=off" in output and wanted in output and foreign not in output


@pytest.mark.parametrize(("compiler", "devices"), [("NVHPC", "SERIAL"), ("Clang", "OPENMPTARGET")])
def test_an_unknown_compiler_needs_flags_from_the_user(tmp_path, compiler, devices):
    unknown = {"CMAKE_CXX_COMPILER_ID": compiler, "Kokkos_DEVICES": devices}
    status, output = configure(tmp_path, **unknown)
    assert status != 0 and compiler in output and "DISSIPA_EXACT_FLAGS" in output
    status, output = configure(tmp_path, "-DDISSIPA_EXACT_FLAGS=-Kieee;-Mnofma", **unknown)
    assert status == 0 and "-Kieee;-Mnofma" in output


@pytest.mark.parametrize(
    ("variable", "flag"),
    [
        ("CMAKE_CXX_FLAGS", "-ffast-math"),
        ("CMAKE_CXX_FLAGS", "-fp-model fast=2"),
        ("CMAKE_CXX_FLAGS", "--use_fast_math"),
        ("CMAKE_CXX_FLAGS_RELEASE", "-Ofast"),
        ("CMAKE_EXE_LINKER_FLAGS", "-ffast-math"),
        ("DISSIPA_KERNEL_FLAGS", "-funsafe-math-optimizations"),
    ],
)
def test_cmake_refuses_inexact_flags(tmp_path, variable, flag):
    options = ["-DCMAKE_BUILD_TYPE=Release", f"-D{variable}=-g {flag}"]
    status, output = configure(tmp_path, *options, CMAKE_CXX_COMPILER_ID="GNU")
    assert status != 0 and f"{variable} holds {flag}," in output


@pytest.mark.parametrize("flag", ["-fno-fast-math", "-ffast-math", "-ffinite-math-only"])
def test_the_kernels_refuse_inexact_flags_that_cmake_cannot_see(flag):
    header = ROOT / "include/dissipa/detail/core/exact_arithmetic.hpp"
    status, output = call(CXX, flag, "-fsyntax-only", "-x", "c++", "-include", header, os.devnull)
    refused = flag != "-fno-fast-math"
    assert (status != 0, "needs exact arithmetic" in output) == (refused, refused)
