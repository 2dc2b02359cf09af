"""The reader of board files: against CPython's json, the release's reader and itself elsewhere."""

import json
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from mpsled.board.reader import MOST_BYTES, MOST_DEPTH, Reader
from mpsled_dev.unix_tests import MICROPYTHON, MISSING, micropython

TEXT = Path(__file__).with_name("format_1.json").read_text()
needs_micropython = pytest.mark.skipif(not MICROPYTHON, reason=MISSING)
quick = settings(max_examples=100, derandomize=True, deadline=None, database=None)

# Not JSON, but MicroPython's json reads each as its writer meant it.
LAX = {
    '{"a": 1, "b": [2, 3,],}': {"a": 1, "b": [2, 3]},
    '{"a": 1\n "b": [2 3] "c": {} "d" "e"}': {"a": 1, "b": [2, 3], "c": {}, "d": "e"},
    '{, "a":: 1,, "b", 2: "c": "x": "d": [{}: {}]}': {"a": 1, "b": 2, "c": "x", "d": [{}, {}]},
    '{"a": 007, "b": 1., "c": -.5, "d": 1E+2}': {"a": 7, "b": 1.0, "c": -0.5, "d": 100.0},
    '{"a": [1, 2}, "b": 3]': {"a": [1, 2], "b": 3},
    '{"a": 1, "a": 1, "comment": "x", "comment": "y"}': {"a": 1, "comment": "y"},
    '{"a": "two\nlines\tand a tab", "b": "it\\\'s"}': {"a": "two\nlines\tand a tab", "b": "it's"},
    '{"a": 1}\0\0': {"a": 1},
}
KIND = {
    '{"a": {"b": 1},\n "c": 2\n': {"a": {"b": 1}, "c": 2},  # as MicroPython reads it up to 1.25
    '// top\n{"a": 1, // why\n "b": /* "c": 2 */ 3} // end': {"a": 1, "b": 3},
    '{"a": "http://x/*y*/", "b": 1/**/, "c": 2// caf\u00e9\n}': {
        "a": "http://x/*y*/",
        "b": 1,
        "c": 2,
    },
    '{"a": [0x30, 0X3a, +4, .5]}': {"a": [48, 58, 4, 0.5]},
    '{"a": [True, False, None, TRUE]}': {"a": [True, False, None, True]},
    '{\u00a0"a":\u200b1\u202f}\x1a': {"a": 1},
    '{"a": "\\ud83d\\udca1 \\ud83d \\u00fc\\\\", "b": "\\user"}': {
        "a": "\U0001f4a1 \ufffd \u00fc\\",
        "b": "user",
    },
}
# The text stands on line 2 of an object that goes on in line 3.
BROKEN = {
    '"budget_ma": 1,500,': "line 2, column 16: a number stands where a key should",
    '"budget_ma": 1 500,': "line 2, column 16: a number stands where a key should",
    '"a": 1, "a": 2,': 'line 2, column 9: "a" repeats the key of line 2',
    '"a": 1, "a": true,': 'line 2, column 9: "a" repeats',
    '"z": 1,': 'line 3, column 1: "z" repeats the key of line 2',
    '"a": ,': "line 2, column 1: this key seems to lack its value",
    '"a": {"b"},': 'line 2, column 7: "b" has no value',
    '"a": [0:15],': "line 2, column 8: a colon between numbers",
    '"a": [0-15],': "line 2, column 7: 0-15 is no number",
    '"a": [0\u201315],': "line 2, column 8: the character \u2013 (U+2013) cannot",
    '"a": [1, 2,': "line 3, column 4: a key inside the [ of line 2",
    '"a": [{"b": 1, {"b": 2}],': "line 2, column 16: a key in quotes should stand here",
    '"a": {"b": [1}, "c": 2,': "line 2, column 14: this } closes the [ of line 2",
    '"a": 1},': "line 3, column 1: more follows, but line 2 has closed",
    '"a": "lamp,': "line 2, column 6: this text lacks its closing quote",
    '"a": lamp",': "line 2, column 6: lamp lacks its opening quote",
    '"\u00e9": \u201clamp\u201d,': 'line 2, column 6: a curly "smart" quote',
    '"a": "lamp\u201d,': 'line 2, column 6: this text ends in a curly "smart" quote',
    "'a': 1,": "line 2, column 1: texts and keys need double quotes",
    "a: 1,": "line 2, column 1: a is no number, true, false or null",
    '"a" = 1,': "line 2, column 5: a key is followed by a colon",
    '"a": 1;': "line 2, column 6: values are parted by commas",
    '"a": (1, 2),': "line 2, column 6: a list needs square brackets",
    "# why": "line 2, column 1: a comment starts with //",
    "/* why": "line 2, column 1: this comment is never closed",
    '"a": -Infinity,': "line 2, column 6: -Infinity is not a number",
    '"a": 1_000,': "line 2, column 6: 1_000 is no number",
    '"a": 1e,': "line 2, column 6: 1e is no number",
    '"a": ' + "9" * 5000: "line 2, column 6: this number or word is too long",
    '"a": ' + "[" * 100_000: "line 2, column 37: brackets may be nested at most 32 deep",
}


def around(line):
    return "{\n" + line + '\n"z": 0\n}\n'


def verdict(data):
    try:
        return Reader(data).value
    except ValueError as error:
        return str(error)


def on_micropython(tmp_path, files, read):
    """What the expression `read` makes of each file's `data` there."""
    (tmp_path / "files").write_text("\n".join(data.hex() or "20" for data in files))
    script = f"""
import json
from mpsled.board.reader import Reader
for line in open({str(tmp_path / "files")!r}):
    data = bytes.fromhex(line.strip())
    try:
        print(json.dumps({read}))
    except ValueError as error:
        print(json.dumps(str(error)))
"""
    return [json.loads(line) for line in micropython("-c", script).stdout.split("\n")[:-1]]


@pytest.mark.parametrize("text, value", [*LAX.items(), *KIND.items()])
def test_what_has_one_meaning_is_read(text, value):
    assert repr(verdict(text.encode())) == repr(value)


@needs_micropython
def test_the_lax_files_are_those_that_micropythons_json_reads(tmp_path):
    files = [text.encode() for text in LAX]
    assert on_micropython(tmp_path, files, "json.loads(data)") == list(LAX.values())


@pytest.mark.parametrize("line, message", BROKEN.items(), ids=range(len(BROKEN)))
def test_what_is_broken_gets_its_line_and_cause(line, message):
    assert verdict(around(line).encode()).startswith(message)


def test_a_file_that_was_cut_short_is_never_taken_for_whole():
    last = TEXT.rindex("\n}")  # with the last value's line finished, only the brace is lost
    for size in [*range(1, last, 29), *range(last - 150, last + 1)]:
        assert verdict(TEXT[:size].encode()).startswith("line "), size


def test_the_limits():
    def nested(depth):
        return ('{"a":' * depth + "1" + "}" * depth).encode()

    assert verdict(nested(MOST_DEPTH)) == json.loads(nested(MOST_DEPTH))
    assert "at most 32 deep" in verdict(nested(MOST_DEPTH + 1))
    assert verdict(b'{"a": "'.ljust(MOST_BYTES - 2) + b'"}').keys() == {"a"}
    assert "at most 4 MB" in verdict(b"{}".ljust(MOST_BYTES + 1))


values = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.floats(allow_nan=False, allow_infinity=False)
    | st.text(),
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(st.text(), inner, max_size=4),
    max_leaves=10,
)
PIECES = [*'{}[],:"\\/*-+.e0 1\n\0', "", "", "//", "/*", "*/", "\\u", "0x", "null", "\u201c"]


def damage(
    edits,
):
    text = "{" + TEXT[TEXT.index('"curve"') :]
    for at, cut, piece in edits:
        at %= len(text)
        text = text[:at] + piece + text[at + cut :]
    return text


edits = st.lists(
    st.tuples(st.integers(0, 2000), st.integers(0, 2), st.sampled_from(PIECES)), max_size=3
)


@quick
@given(
    st.dictionaries(st.text(), values, max_size=4),
    st.sampled_from([None, 0, 2, "\t"]),
    st.booleans(),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be"]),
)
def test_json_reads_as_cpython_reads_it(value, indent, escaped, encoding):
    text = json.dumps(value, indent=indent, ensure_ascii=escaped)
    assert repr(verdict(text.encode(encoding))) == repr(json.loads(text))


@settings(quick, max_examples=300)
@given(edits)
def test_a_damaged_file_reads_as_cpython_reads_it_or_is_told_a_line(changes):
    text = damage(changes)
    found = verdict(text.encode())
    assert isinstance(found, dict) or found.startswith("line ")
    try:
        expected = json.loads(text)
    except ValueError:
        return
    assert found == expected or "repeats the key" in found


@needs_micropython
def test_micropython_gives_the_same_values_and_the_same_messages(tmp_path):
    texts = [*LAX, *KIND, *map(around, BROKEN)]
    texts += [damage([(at * 37, at % 3, PIECES[at % len(PIECES)])]) for at in range(200)]
    files = [text.encode() for text in texts]
    files += [text.encode("utf-16") for text in KIND] + [b'{"a": "\xfc"}', b"{\xfc}"]
    assert on_micropython(tmp_path, files, "Reader(data).value") == list(map(verdict, files))
