"""Code that is right on the host and wrong on one port or build, found by reading the source."""

import ast

import pytest

from mpsled_dev import ROOT

SOURCES = sorted((ROOT / "firmware/lib/mpsled").rglob("*.py"))


def constants(tree):
    """The values of a module's `NAME = const(...)`."""
    found = {}
    for node in ast.walk(tree):
        if isinstance(node, ast.Assign) and ast.unparse(node.value).startswith("const("):
            found[node.targets[0].id] = fold(node.value.args[0], found)
    return found


def fold(node, known):
    """What the compiler makes of an expression, or None if that is not a constant."""
    try:
        return eval(ast.unparse(node), {"__builtins__": {}}, dict(known))
    except Exception:
        return None


def constant_stores(source):
    """MicroPython 1.25 for Xtensa stores the wrong register in viper's `pointer[constant] = x`."""
    tree = ast.parse(source)
    known = constants(tree)
    return [
        node.lineno
        for function in ast.walk(tree)
        if "micropython.viper" in map(ast.unparse, getattr(function, "decorator_list", ()))
        for node in ast.walk(function)
        if isinstance(node, ast.Subscript) and isinstance(node.ctx, ast.Store)
        if fold(node.slice, known)
    ]


def big_in_tuples(source):
    """Frozen, an int from 8192 up in a constant tuple is a big int, whose use allocates."""
    tree = ast.parse(source)
    known = constants(tree)
    return [
        node.lineno
        for node in ast.walk(tree)
        if isinstance(node, ast.Tuple)
        if any(type(item) is int and abs(item) >= 8192 for item in fold(node, known) or ())
    ]


@pytest.mark.parametrize("trap", [constant_stores, big_in_tuples])
def test_the_package_is_free_of_it(trap):
    found = {str(path.relative_to(ROOT)): trap(path.read_text()) for path in SOURCES}
    assert {name: lines for name, lines in found.items() if lines} == {}, trap.__doc__


def test_the_traps_are_recognised():
    source = """_A = const(1 << 4)
@micropython.viper
def kernel(p, i):
    p[0] = p[i] = p[i + 1] = p[_A]
    p[_A] = 1
    p[2] |= 1
def plain(p, i):
    p[_A] = (8191, None), (i, 8192), [8192]
    return (1, (_A << 9, 2))
"""
    assert (constant_stores(source), big_in_tuples(source)) == ([5, 6], [9])
