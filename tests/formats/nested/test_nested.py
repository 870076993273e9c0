import json

import pytest

from commbench.errors import InputError, LimitError

OLD_GEXF = """<gexf xmlns="http://www.gephi.org/gexf"><graph>
<attributes class="node"><attribute id="0" title="side" type="liststring">
<default>x</default></attribute></attributes>
<attributes class="edge"><attribute id="0" title="Weight"/></attributes>
<nodes><node id="a"><attvalues><attvalue id="0" value="x|y"/></attvalues><nodes><node id="b"/></nodes></node>
<node id="c"><attvalues><attvalue for="0" value="y"/></attvalues></node></nodes>
<edges><edge source="a" target="b" cardinal="2"/><edge source="b" target="c"><attvalues>
<attvalue for="0" value="3" start="1"/><attvalue for="0" value="4" start="2"/></attvalues>
</edge></edges></graph></gexf>"""


def test_gexf_with_defaults_lists_nested_nodes_and_changing_weights(load_file, edges_of):
    graph = load_file(OLD_GEXF, truth_attribute="side")
    assert (edges_of(graph), sorted(graph.truth)) == (
        {("a", "b"): 2, ("b", "c"): 4},
        [["a", "b"], ["a", "c"]],
    )
    assert edges_of(load_file(OLD_GEXF, repeated_edges="sum")) == {("a", "b"): 2, ("b", "c"): 7}


@pytest.mark.parametrize(
    "value",
    [
        {"nodes": [{"name": "b"}, {"name": "a"}], "links": [{"source": 1, "target": 0, "value": 2}]},
        {
            "nodes": [{"key": "a"}, {"key": "b"}],
            "edges": [{"source": "a", "target": "b", "attributes": {"weight": 2}}],
        },
        {"graph": {"nodes": {"a": {}, "b": {}}, "edges": [{"from": "a", "to": "b", "weight": 2}]}},
        {
            "nodes": [{"id": "a"}, {"id": "b"}],
            "links": [{"source": {"id": "a"}, "target": {"id": "b"}, "value": 2}],
        },
        [{"src": "a", "dst": "b", "weight": 2}],
        [["a", "b", 2]],
    ],
)
def test_json_dialects(load_file, edges_of, value):
    assert edges_of(load_file(json.dumps(value))) == {("a", "b"): 2}


@pytest.mark.parametrize(
    ("text", "kind", "message"),
    [
        ('{"nodes": [{"id": 1}],\n"links": [', InputError, "line 2: truncated"),
        ('{"nodes": [{"id": 1}], "links": [{"source": 1, "target": 2}]}', InputError, "not a declared node"),
        ('{"communities": [[1, 2]], "overlap": false}', InputError, "no graph"),
        ('{"a": ' + "[" * 60 + "]" * 60 + "}", LimitError, "nested deeper"),
        ("<gexf>" + "<a>" * 60, LimitError, "nested deeper"),
        ('<!DOCTYPE g [<!ENTITY a "aa">]><gexf>&a;</gexf>', InputError, "entities"),
    ],
)
def test_refusals(load_file, text, kind, message):
    with pytest.raises(kind, match=message):
        load_file(text)
