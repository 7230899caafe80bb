"""Rewrites a copy of a module, so that mypyc makes fast code of it. Its meaning stays.

mypyc looks a constant up at each use unless it is `Final`, and leaves a dataclass its slow, interpreted methods.
"""

import ast
import re
import sys

_CONSTANT = re.compile(r"_?[A-Z][A-Z0-9_]+")
_IMPORTS = "from typing import Any, ClassVar, Final\nfrom lanewarden_lab.compiled.records import describe_as_dataclass"


def rewritten(source: str) -> str:
    module = ast.parse(source)
    if sys.version_info >= (3, 12):
        _sum_as_python_does(module)
    bases = {ast.unparse(base) for node in module.body if isinstance(node, ast.ClassDef) for base in node.bases}
    parts = [_IMPORTS]
    for node in module.body:
        if isinstance(node, ast.ClassDef) and _is_dataclass(node) and not node.bases and node.name not in bases:
            parts += _plain_class(node)
        else:
            parts += _final(node) or [ast.unparse(node)]
    return "\n".join(parts) + "\n"


def _sum_as_python_does(module: ast.Module) -> None:
    """Since 3.12, `sum` makes up for its rounding errors. The loop that mypyc makes of a generator would not."""
    for node in ast.walk(module):
        match node:
            case ast.Call(ast.Name("sum"), [ast.GeneratorExp(item, loops), *_]):
                node.args[0] = ast.ListComp(item, loops)


def _final(node: ast.stmt) -> list[str]:
    """Nothing unless the statement sets constants."""
    match node:
        case ast.Assign([ast.Tuple(targets)], ast.Tuple(values)):
            pairs = list(zip(targets, values, strict=True))
        case ast.Assign([target], value):
            pairs = [(target, value)]
        case _:
            return []
    # mypyc 2.4 takes a final tuple of floats for one that was never set.
    constant = all(_CONSTANT.fullmatch(ast.unparse(name)) and not isinstance(value, ast.Tuple) for name, value in pairs)
    return [f"{ast.unparse(target)}: Final = {ast.unparse(value)}" for target, value in pairs if constant]


def _is_dataclass(node: ast.ClassDef) -> bool:
    return [ast.unparse(each).partition("(")[0] for each in node.decorator_list] == ["dataclass"]


def _plain_class(node: ast.ClassDef) -> list[str]:
    """A class with the methods written out that `dataclass` would have given it."""
    options = ast.unparse(node.decorator_list[0])
    fields = [each for each in node.body if isinstance(each, ast.AnnAssign)]
    names, frozen = [ast.unparse(field.target) for field in fields], "frozen=True" in options
    methods = [
        "__dataclass_fields__: ClassVar[dict[str, Any]]",
        f"def __init__(self, {', '.join(map(_parameter, fields))}) -> None:",
        *(f"    self.{name}{': Final' * frozen} = {name}" for name in names),
    ]
    if "eq=False" not in options:
        ours, theirs = (f"({''.join(f'{owner}.{name}, ' for name in names)})" for owner in ("self", "other"))
        methods += [
            "def __eq__(self, other: object) -> bool:",
            f"    return self is other or isinstance(other, {node.name}) and {ours} == {theirs}",
            *(("def __hash__(self) -> int:", f"    return hash({ours})") if frozen else ()),
        ]
    declaration = "\n    ".join((f"@{options}\nclass {node.name}:", *map(ast.unparse, fields)))
    node.decorator_list = []
    node.body = [each for each in node.body if each not in fields] + ast.parse("\n".join(methods)).body
    return [ast.unparse(node), f"describe_as_dataclass({node.name}, {declaration!r}, globals())"]


def _parameter(field: ast.AnnAssign) -> str:
    parameter = f"{ast.unparse(field.target)}: {ast.unparse(field.annotation)}"
    match field.value:
        case None:
            return parameter
        case ast.Call(ast.Name("field")):
            raise ValueError(f"'{parameter}' needs a plain default to be compiled")
        case default:
            return f"{parameter} = {ast.unparse(default)}"
