"""The check of a plan against the rows."""

import numpy as np

from alphacut.solving.verify import is_far_off, rows_hold, tidy
from tests.engine.support.random_programs import in_other_units, random_program


def test_a_row_is_far_off_only_if_the_plan_fails_the_check():
    far_off = held = 0
    for seed in range(400):
        program = in_other_units(random_program(seed, integers=seed % 2), seed, 4)[0]
        random = np.random.default_rng(seed)
        values = tidy(program, random.integers(-3, 4, len(program.cost)) * 10.0 ** (seed % 5 - 3))
        any_off = any(is_far_off(program, values, row) for row in range(len(program.row_lower)))
        holds = rows_hold(program, values)
        assert not (any_off and holds), seed
        far_off, held = far_off + any_off, held + holds
    assert min(far_off, held) > 50
