"""The algorithms that a form offers. Airflow parses a DAG file often, so none of them is imported."""

import ast
from importlib.metadata import entry_points

from commbench.support import settings
from commbench.support.settings import ENTRY_POINT_GROUP


def shipped_algorithms() -> list[str]:
    """The names that classes in `algorithms/` declare, without families such as `cdlib:NAME`."""
    modules = (ast.parse(path.read_bytes()) for path in settings.shipped("algorithms").rglob("*.py"))
    classes = (node for module in modules for node in module.body if isinstance(node, ast.ClassDef))
    return sorted(filter(None, map(_declared_name, classes)))


def installed_algorithms() -> list[str]:
    """The entry points of other packages, which by custom are named after their algorithm."""
    return sorted(entry_points(group=ENTRY_POINT_GROUP).names)


def _declared_name(definition: ast.ClassDef) -> str | None:
    name = None
    for statement in definition.body:
        match statement:
            case ast.FunctionDef(name="member"):
                return None
            case ast.Assign(targets=[ast.Name(id="name")], value=ast.Constant(value=str(value))):
                name = value
    return name
