"""A problem's JSON form."""

import copy

import jsonschema_rs
import pytest
from apispec import APISpec
from apispec.ext.marshmallow import MarshmallowPlugin
from hypothesis import given

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.api.problem import ProblemSchema, dump_problem, load_problem
from tests.schemas.formats.files import problems

PROBLEM = {
    "name": "feed",
    "variables": [{"name": "x"}, {"name": "y", "lower": None, "upper": 4, "type": "integer"}],
    "objectives": [{"name": "z", "sense": "min", "coefficients": {"y": 1, "x": 2}, "constant": 1}],
    "constraints": [
        {"name": "r", "coefficients": {"x": [1, 2, 3]}, "sense": ">=", "rhs": 5, "tolerance": 1}
    ],
    "uncertainty": [
        {"on": "objective", "spread": [0, 0.1], "rows": "z", "variables": ["x", "y*"]},
        {"on": "rhs", "spread": 2, "absolute": True, "equalities": True},
    ],
}
COEFFICIENT = "/constraints/0/coefficients/x"


def changed(pointer, value):
    problem = place = copy.deepcopy(PROBLEM)
    *steps, last = (int(step) if step.isdigit() else step for step in pointer.split("/")[1:])
    for step in steps:
        place = place[step]
    place[last] = value
    return problem


def pointers(value, prefix=""):
    inner = value.items() if isinstance(value, dict) else ()
    for key, one in enumerate(value) if isinstance(value, list) else inner:
        yield f"{prefix}/{key}"
        yield from pointers(one, f"{prefix}/{key}")


@pytest.fixture(scope="module")
def described():
    spec = APISpec("problems", "1", "3.1.0", plugins=[MarshmallowPlugin()])
    spec.components.schema("Problem", schema=ProblemSchema)
    root = {"$ref": "#/components/schemas/Problem", "components": spec.to_dict()["components"]}
    return jsonschema_rs.Draft202012Validator(root)


@pytest.mark.parametrize(
    ("spelled", "corners", "expected"),
    [
        (5, [5, 5, 5, 5], 5),
        ([4, 6], [4, 4, 6, 6], 5),
        ([4, 5, 7], [4, 5, 5, 7], 5.25),
        ([4, 5, 6, 8], [4, 5, 6, 8], 5.75),
        ({"cuts": [[0, 2, 14], [0.5, 5, 8], [1, 6, 6]]}, [2, 6, 6, 14], 6.75),
        ([0.1 + 0.2, 0.3, 1], [0.1 + 0.2] * 3 + [1], 0.475),
    ],
)
def test_every_spelling_of_a_fuzzy_number(spelled, corners, expected):
    entries = load_problem(changed(COEFFICIENT, spelled)).constraints.coefficients.entries
    assert entries.corners.tolist() == [corners]
    assert entries.expected[0] == pytest.approx(expected)


def test_cuts_stay_with_their_variable_whatever_the_order_of_keys():
    row = {"y": 1, "x": {"cuts": [[0, 2, 14], [0.5, 5, 8], [1, 6, 6]]}}
    problem = load_problem(changed("/objectives/0/coefficients", row))
    assert problem.objectives.expected.tolist() == [[6.75, 1]]


def test_rules_come_back_unapplied_and_as_sent():
    dumped = dump_problem(load_problem(PROBLEM))
    assert dumped["uncertainty"] == PROBLEM["uncertainty"]
    assert dumped["objectives"] == PROBLEM["objectives"]


def test_a_bound_that_solvers_take_for_infinite_is_no_bound():
    variable = {"name": "y", "lower": -1e20, "upper": 1.7e308}
    dumped = dump_problem(load_problem(changed("/variables/1", variable)))["variables"][1]
    assert (dumped["lower"], dumped["upper"]) == (None, None)


@pytest.mark.parametrize(
    ("pointer", "value", "words"),
    [
        ("/variables", [], "at least one"),
        ("/constraint", [], "Did you mean 'constraints'"),
        ("/variables/1/name", "x", "already named"),
        ("/variables/0/name", "x" * 256, "255"),
        ("/variables/0/upper", -1, "below its lower bound"),
        ("/variables/0/lower", 1e20, "infinite"),
        ("/constraints/0/name", "z", "already named"),
        ("/constraints/0/sense", "<", "<=, >=, ="),
        ("/constraints/0/rhs", -1e20, "infinite"),
        ("/constraints/0/tolerance", -1, "negative"),
        ("/constraints/0/coefficients/xx", 1, "Did you mean 'x'"),
        ("/constraints/0/coefficients/y", [1, 2], "'y' in 'r' is fuzzy"),
        (COEFFICIENT, "5", "Must be a number"),
        (COEFFICIENT, [1, True], "finite numbers"),
        (COEFFICIENT, float("nan"), "finite numbers"),
        (COEFFICIENT, [1, 1e25], "infinite"),
        (COEFFICIENT, [3, 2, 4], "low to high"),
        (COEFFICIENT, {"cuts": [[0, 1, 4], [0.9, 2, 3]]}, "end at level 1"),
        (COEFFICIENT, {"cuts": [[0, 1, 4], [1, 2, 5]]}, "inside the cut before"),
        ("/uncertainty/0/spread", -0.1, "0 or more"),
        ("/uncertainty/0/rows", [], "Leave it out"),
        ("/uncertainty/1/variables", "x", "covers rows"),
    ],
)
def test_a_fault_names_its_place_and_cause(pointer, value, words):
    with pytest.raises(InvalidInputError) as caught:
        load_problem(changed(pointer, value))
    (fault,) = caught.value.faults
    assert fault.pointer == pointer
    assert words in fault.detail


@pytest.mark.parametrize(
    "value", [None, True, "", "min", -1, 1e200, [], [[1]], {}, {"a": 1}], ids=repr
)
def test_whatever_is_accepted_fits_the_published_schema(value, described):
    for pointer in pointers(PROBLEM):
        data = changed(pointer, value)
        try:
            problem = load_problem(data)
        except InvalidInputError:
            continue
        assert described.is_valid(data), pointer
        assert described.is_valid(dump_problem(problem)), pointer
        assert not ProblemSchema().validate(data), pointer


@given(problem=problems())
def test_the_published_schema_describes_what_is_dumped(problem, described):
    assert described.is_valid(dump_problem(load_problem(problem)))
    assert not described.is_valid(problem | {"unknown": 1})
