"""The shape of the code. An import counts even if it is late or only for type checking."""

import ast
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp

import hotstart
import hotstart_models


def test_no_circle_among_the_modules():
    graph = grimp.build_graph("hotstart", "hotstart_models", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 400


def test_no_two_public_classes_share_a_name():
    roots = [Path(package.__file__).parent for package in (hotstart, hotstart_models)]
    trees = [ast.parse(path.read_text("utf-8")) for root in roots for path in root.rglob("*.py")]
    names = Counter(node.name for tree in trees for node in tree.body if isinstance(node, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and not name.startswith("_")] == []
