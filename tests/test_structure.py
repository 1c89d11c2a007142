"""No module imports itself by a detour, be that import late or only for type checking."""

from graphlib import TopologicalSorter

import grimp


def test_no_circle_among_the_modules():
    graph = grimp.build_graph("hotstart", "hotstart_models", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 400
