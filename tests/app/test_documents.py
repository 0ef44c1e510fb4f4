import pytest

from failfit.app.documents import parse_request
from failfit.models import InputError, TooLargeError


def parsed(text, encoding="utf-8"):
    return parse_request(text.encode(encoding), "The request")


def test_yaml_scalars_are_those_of_json():
    text = "no: {rate: 1e-4, count: 3}\n1: [on, 010, '5', .5, true, null]\n"
    assert parsed(text) == {"no": {"rate": 0.0001, "count": 3}, "1": ["on", "010", "5", 0.5, True, None]}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("text", ['{"a": [1, 2]}', "{a: [1, 2]}", "# note\na:\n  - 1\n  - 2\n"])
def test_either_format_as_saved(text, encoding):
    assert parsed(text, encoding) == {"a": [1, 2]}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"a": 1, "a": 2}', "given twice"),
        ("a: 1\na: 2\n", "given twice"),
        ("a: [1\nb: 2\n", "line 2"),
        ("a: &x [*x]\n", "contains itself"),
        ("just words", "should be an object"),
    ],
)
def test_faults_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parsed(text)


def test_aliases_cannot_multiply_without_end():
    levels = [f"l{i}: &l{i} [{', '.join([f'*l{i - 1}' if i else 'x'] * 9)}]" for i in range(10)]
    with pytest.raises(TooLargeError):
        parsed("\n".join(levels))
