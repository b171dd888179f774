"""The equations of a large mechanism, solved in stages, beside the same solved whole."""

import numpy as np
import pytest
from whole_machines import legs, tangle

import mechsynth as ms
from mechsynth.kinematics import links_of
from mechsynth.kinematics.chain import to_state
from mechsynth.kinematics.stages import solve_rates, solve_reactions


@pytest.mark.parametrize(
    "make", [lambda: legs([0, 90, 90, 200]), lambda: tangle(24, 0), lambda: tangle(30, 1)]
)
def test_stages_solve_the_whole_equations(make):
    links = links_of(ms.simulate(make(), [10, 130, 250]))
    chain, stages, random = links.chain, links.solver.stages, np.random.default_rng(0)
    assert len(stages) > 2
    jacobian, moving = chain.jacobian(to_state(links.poses)), chain.columns(chain.moving)
    whole = jacobian[..., moving]

    sides = random.normal(size=(3, chain.rows))
    rates = solve_rates(stages, jacobian, sides)
    assert rates[:, moving] == pytest.approx(np.linalg.solve(whole, sides[..., None])[..., 0])
    assert not rates[:, chain.columns([chain.ground])].any()

    wrenches = random.normal(size=(3, 3 * chain.count, 2))
    balance = whole.transpose(0, 2, 1) @ solve_reactions(stages, jacobian, wrenches)
    assert balance == pytest.approx(-wrenches[:, moving])
