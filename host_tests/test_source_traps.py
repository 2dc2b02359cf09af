"""Code that is right on the host and wrong on one port or build, found by reading the source.

Each trap's docstring names the releases that have it, the commit of MicroPython that mends it, and
what to write instead.
"""

import ast

import pytest

from mpsled_dev import ROOT

PACKAGE = ROOT / "firmware/lib/mpsled"
SOURCES = sorted(PACKAGE.rglob("*.py"))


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


def in_kernels(tree, kind):
    """Each node of this kind in a viper function, with that function."""
    return [
        (function, node)
        for function in ast.walk(tree)
        if "micropython.viper" in map(ast.unparse, getattr(function, "decorator_list", ()))
        for node in ast.walk(function)
        if isinstance(node, kind)
    ]


def in_a_register(node, function):
    """True for one of the first three locals, bare or in a cast, which emits no code.

    Arguments come first, then names as they are assigned. With `try` or `with` all are in memory.
    """
    if isinstance(node, ast.Call) and ast.unparse(node.func) in ("int", "uint"):
        return in_a_register(node.args[0], function)
    if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.UAdd):
        return in_a_register(node.operand, function)
    inside = list(ast.walk(function))
    if not isinstance(node, ast.Name) or any(isinstance(n, ast.Try | ast.With) for n in inside):
        return False
    stores = [n for n in inside if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    stores.sort(key=lambda name: (name.lineno, name.col_offset))
    names = [argument.arg for argument in function.args.args] + [name.id for name in stores]
    return node.id in list(dict.fromkeys(names))[:3]


def is_wide(node, function):
    """True for a ptr16 or ptr32: a cast, an argument, or a local that was given one."""
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("ptr16", "ptr32")
    if not isinstance(node, ast.Name):
        return False
    for other in ast.walk(function):
        if isinstance(other, ast.arg) and other.arg == node.id and other.annotation:
            return ast.unparse(other.annotation) in ("ptr16", "ptr32")
    given = [
        (value.lineno, value)
        for other in ast.walk(function)
        if isinstance(other, ast.Assign | ast.AnnAssign) and other.value
        for target in getattr(other, "targets", None) or [other.target]
        for name, value in zip(
            getattr(target, "elts", [target]), getattr(other.value, "elts", [other.value])
        )
        if ast.unparse(name) == node.id
    ]
    # A local keeps the type of its first value.
    return bool(given) and is_wide(min(given, key=lambda pair: pair[0])[1], function)


def shifted_indexes(tree):
    """1.26 and 1.27 for Arm and RISC-V shift the index of a ptr16 or ptr32 in place, if it is one
    of the first three locals (b46f9f503f, 424ae08680). Index with a later local, or with a sum.
    """
    return [
        node.lineno
        for function, node in in_kernels(tree, ast.Subscript)
        if is_wide(node.value, function) and in_a_register(node.slice, function)
    ]


def negated_locals(tree):
    """Up to 1.28, `-x` and `~x` change x itself if it is one of the first three locals
    (2210d28792). Write `0 - x` and `x ^ -1`.
    """
    return [
        node.lineno
        for function, node in in_kernels(tree, ast.UnaryOp)
        if isinstance(node.op, ast.USub | ast.Invert) and in_a_register(node.operand, function)
    ]


def constant_stores(tree):
    """1.25 for Xtensa stores the wrong register in `pointer[constant] = x`, unless the constant is
    0 (3d19a8bc2d). Put the index in a local.
    """
    known = constants(tree)
    return [
        node.lineno
        for _, node in in_kernels(tree, ast.Subscript)
        if isinstance(node.ctx, ast.Store) and fold(node.slice, known)
    ]


def odd_raises(tree):
    """Up to 1.28, a bare `raise` and `raise ... from` give wrong code without a word, and later
    releases refuse them (59180805d0). Raise one exception by name.
    """
    return [node.lineno for _, node in in_kernels(tree, ast.Raise) if node.cause or not node.exc]


def big_in_tuples(tree):
    """Frozen, an int from 8192 up in a constant tuple is a big int, whose use allocates. Use a
    list, bytes or an array.
    """
    known = constants(tree)
    return [
        node.lineno
        for node in ast.walk(tree)
        if isinstance(node, ast.Tuple)
        if any(type(item) is int and abs(item) >= 8192 for item in fold(node, known) or ())
    ]


TRAPS = [shifted_indexes, negated_locals, constant_stores, odd_raises, big_in_tuples]


@pytest.mark.parametrize("trap", TRAPS)
def test_the_package_is_free_of_it(trap):
    places = [
        f"{path.relative_to(PACKAGE)}:{line}"
        for path in SOURCES
        for line in sorted(set(trap(ast.parse(path.read_text()))))
    ]
    assert not places, f"{' '.join(trap.__doc__.split())}\n{' '.join(places)}"


def test_native_code_is_viper_and_lies_in_the_kernels_modules():
    """The traps above, `no_viper` and `mpsled flash` all count on that."""
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_text())):
            for decorator in map(ast.unparse, getattr(node, "decorator_list", ())):
                if decorator.startswith("micropython."):
                    assert decorator == "micropython.viper", path
                    assert path.name.startswith("kernels"), path


# A line that has a trap names it.
SAMPLE = """_A = const(1 << 4)
@micropython.viper
def arguments(i: int, wide: ptr16, j: int, k: int, narrow: ptr8, thing: object):
    wide[k] = wide[i + 1] + narrow[i] + wide[_A] + int(thing[i])
    wide[0] = wide[i]  # shifted_indexes
    wide[j] = 0  # shifted_indexes
    ptr32(thing)[int(j)] |= 1  # shifted_indexes
    wide[_A] = 1  # constant_stores
    narrow[2] |= 1  # constant_stores
    k = -k + ~k - i + -(i + 1) + -1
    k = -i  # negated_locals
    k = ~uint(j)  # negated_locals
    raise  # odd_raises
    raise OSError from thing  # odd_raises
    raise OSError
@micropython.viper
def assigned(thing: object):
    for i in range(3):
        j = 0
        narrow, wide = ptr8(thing), ptr32(thing)
        same = wide
        k = narrow[j]
        k = wide[k]
        k = wide[j]  # shifted_indexes
        k = same[i]  # shifted_indexes
@micropython.viper
def in_memory(i: int, wide: ptr16):
    try:
        wide[i] = -i
    finally:
        pass
def plain(i, wide: ptr16):
    wide[_A] = wide[i], -i, (8191, None), (i, 8192), [8192]
    return (1, (_A << 9, 2))  # big_in_tuples
    raise
"""


@pytest.mark.parametrize("trap", TRAPS)
def test_the_trap_is_recognised(trap):
    marked = [n for n, line in enumerate(SAMPLE.splitlines(), 1) if line.endswith(trap.__name__)]
    assert marked and sorted(trap(ast.parse(SAMPLE))) == marked
