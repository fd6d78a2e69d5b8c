"""The time steps at which dissipa has the bias that LAMMPS has, for each system."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stepping:
    integrator: str
    dt: float
    bond_substeps: int = 0
    bounded_noise: bool = False

    def __str__(self) -> str:
        substeps = f" with {self.bond_substeps} sub-steps" if self.bond_substeps else ""
        noise = " with bounded noise" if self.bounded_noise else ""
        return f"{self.integrator} at dt = {self.dt}{substeps}{noise}"

    def settings(self) -> dict[str, object]:
        substeps = {"run.bond-substeps": self.bond_substeps} if self.bond_substeps else {}
        noise = {"run.noise": "bounded"} if self.bounded_noise else {}
        return {"run.integrator": self.integrator, "run.dt": self.dt, **substeps, **noise}


@dataclass(frozen=True)
class EqualBias:
    lammps_dt: float
    ours: list[Stepping]


PAPER_FLUID = EqualBias(
    0.04,
    [
        Stepping("aboba", 0.105, bounded_noise=True),
        Stepping("aboba", 0.105),
        Stepping("baoab", 0.087),
    ],
)
"""Judged by the potential energy."""

STIFF_MELT = EqualBias(0.01, [Stepping("baoab", 0.07, bond_substeps=3)])
"""Judged by the bond energy."""

BILAYER = EqualBias(0.02, [Stepping("baoab", 0.07, bond_substeps=3)])
"""Judged by the potential energy and by the configurational temperature."""
