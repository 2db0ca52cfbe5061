"""JSON text is read exactly, or refused with its place."""

import json

import pytest
from hypothesis import given
from hypothesis import strategies as st

from alphacut.core.errors import InvalidInputError
from alphacut_schemas.common.json_text import parse_json
from alphacut_schemas.common.limits import MAX_NESTING, Limits, TooLargeError, UnreadableError

texts = st.text('[]{}:,"\\ulna3é😀')
documents = st.recursive(
    st.none() | st.floats(allow_nan=False, allow_infinity=False) | texts,
    lambda inner: st.lists(inner) | st.dictionaries(texts, inner),
    max_leaves=15,
)


@given(documents, st.booleans())
def test_valid_json_is_read_as_it_was_written(data, escaped):
    assert parse_json(json.dumps(data, ensure_ascii=escaped).encode()) == data


@pytest.mark.parametrize(
    ("text", "pointer"),
    [
        (rb'{"a": [{"b/c": 1, "b/c": 1}]}', "/a/0/b~1c"),
        (rb'{"a": 1, "\u0061": "\u003a"}', "/a"),
        (rb'{"a": [1, NaN]}', "/a/1"),
        (rb'{"a": -Infinity}', "/a"),
        (rb'{"a": 1e999}', "/a"),
        (b"[" + b"9" * 5000 + b"]", "/0"),
        (rb'{"a": "\ud800"}', "/a"),
        (rb'{"a": {"\udc00": 1}}', "/a"),
    ],
    ids=lambda value: repr(value[:20]),
)
def test_what_other_parsers_forgive_is_refused_with_a_pointer(text, pointer):
    with pytest.raises(InvalidInputError) as caught:
        parse_json(text)
    assert [fault.pointer for fault in caught.value.faults] == [pointer]


def test_an_integer_past_64_bits_becomes_a_float():
    (number,) = parse_json(b"[1" + b"0" * 30 + b"]")
    assert (type(number), number) == (float, 1e30)


@pytest.mark.parametrize(
    ("text", "place"),
    [
        (b"", "line 1, column 1"),
        (b'{\n "a" 1}', "line 2, column 6"),
        (b'\n"\xff"', "line 2, column 2"),
    ],
)
def test_what_is_not_json_is_refused_with_line_and_column(text, place):
    with pytest.raises(UnreadableError, match=place):
        parse_json(text)


def test_nesting_may_reach_the_limit_but_not_pass_it():
    deepest = b"[" * MAX_NESTING + rb'"\\", "[\"[["' + b"]" * MAX_NESTING
    assert parse_json(deepest) == json.loads(deepest)
    for text in (b"[" + deepest + b"]", b'{"a":' * 100_000):
        with pytest.raises(TooLargeError, match="nested"):
            parse_json(text)


def test_more_values_than_any_problem_needs_are_refused():
    with pytest.raises(TooLargeError, match="more values"):
        parse_json(b"[" + b"[]," * 600_000 + b"1]", Limits(nonzeros=1, variables=1, rows=1))
