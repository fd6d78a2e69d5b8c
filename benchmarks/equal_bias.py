"""The time steps at which dissipa has the bias that LAMMPS has, for each system."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stepping:
    integrator: str
    dt: float
    bond_substeps: int = 0

    def __str__(self) -> str:
        substeps = f" with {self.bond_substeps} sub-steps" if self.bond_substeps else ""
        return f"{self.integrator} at dt = {self.dt}{substeps}"

    def settings(self) -> dict[str, object]:
        substeps = {"run.bond-substeps": self.bond_substeps} if self.bond_substeps else {}
        return {"run.integrator": self.integrator, "run.dt": self.dt, **substeps}


@dataclass(frozen=True)
class EqualBias:
    lammps_dt: float
    ours: list[Stepping]


PAPER_FLUID = EqualBias(0.04, [Stepping("aboba", 0.105), Stepping("baoab", 0.087)])
"""Judged by the potential energy."""

STIFF_MELT = EqualBias(0.01, [Stepping("baoab", 0.07, bond_substeps=6)])
"""Judged by the bond energy."""

BILAYER = EqualBias(0.02, [Stepping("baoab", 0.05, bond_substeps=4)])
"""Provisional: the bias at these steps has not been measured."""
