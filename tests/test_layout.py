"""What import-linter leaves open: circles through a package's `__init__`, and the shape of the tree."""

import ast
from pathlib import Path

import grimp
import networkx as nx

ROOT = Path(__file__).parents[1]


def test_no_module_imports_itself_by_any_path():
    graph = grimp.build_graph("commbench", cache_dir=None)
    imports = nx.DiGraph(
        {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    )
    assert len(imports) > 100
    assert [sorted(part) for part in nx.strongly_connected_components(imports) if len(part) > 1] == []


def test_only_what_users_import_lies_at_the_root():
    assert len(list((ROOT / "commbench").glob("*.py"))) <= 7


def test_every_package_says_what_belongs_in_it():
    folders = {path.parent for top in ("commbench", "algorithms") for path in (ROOT / top).rglob("*.py")}
    silent = [
        each for each in folders if not ast.get_docstring(ast.parse((each / "__init__.py").read_text()))
    ]
    assert silent == []
