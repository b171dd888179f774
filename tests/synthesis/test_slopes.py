"""The kernels' exact derivatives, against differences."""

import numpy as np
import pytest
from machines import jansen, shaper, slider_crank

from mechsynth.kinematics.compiled_kernel import place, pull_back
from mechsynth.kinematics.program import Program
from mechsynth.kinematics.solver import solver_for
from mechsynth.kinematics.steps import STEP
from mechsynth.model.compiling import kernel


@kernel
def forward_and_back(steps, x, drive, at, jolts, placed, force, slope, torque):
    place(steps, x, drive, len(drive), at, jolts, placed)
    pull_back(steps, x, len(drive), at, force, slope, torque)


@pytest.mark.parametrize(
    "mechanism",
    [jansen(), shaper(), slider_crank(offset=10), slider_crank().replace(driver="block")],
    ids=["pins", "lever", "block", "pushed"],
)
def test_virtual_work_gives_the_derivatives_of_every_slot(mechanism):
    program, rng = Program(solver_for(mechanism)), np.random.default_rng(0)
    moved = [program.slot(point) for point in mechanism.points]
    steps, x, drive = np.array(program.steps, STEP), np.array(program.x, complex), np.r_[0, 0.1]
    loads = rng.normal(size=(len(x), 2, 2)) @ [1, 1j]

    def work(x, drive):
        at, slope, torque = np.zeros_like(loads), np.zeros_like(loads), np.zeros(2)
        jolts, placed = np.zeros((0, 0), complex), np.zeros(2, complex)
        forward_and_back(steps, x, drive, at, jolts, placed, loads.copy(), slope, torque)
        return (loads.conj() * at).real.sum(axis=0), slope, torque

    _, slope, torque = work(x, drive)
    hair = np.zeros_like(x)
    hair[moved] = 1e-6 * rng.normal(size=(len(moved), 2)) @ [1, 1j]
    by_shape = (work(x + hair, drive)[0] - work(x - hair, drive)[0]) / 2
    assert (hair.conj() @ slope).real == pytest.approx(by_shape, rel=1e-6)
    by_drive = (work(x, drive + 1e-6)[0] - work(x, drive - 1e-6)[0]) / 2e-6
    assert torque == pytest.approx(by_drive, rel=1e-6)
