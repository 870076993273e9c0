import subprocess
import sys
from pathlib import Path

from commbench.formats import registry


def test_every_format_has_a_reader_and_a_line_in_the_docs():
    page = (Path(__file__).parents[2] / "docs" / "formats.md").read_text()
    for name, entry in registry.FORMATS.items():
        assert entry.holds_graph == bool(entry.function("read_graph") or entry.function("as_text")), name
        assert not entry.probed or entry.function("recognises"), name
        assert f"`{name}`" in page or not entry.holds_graph, name


def test_help_names_the_formats_and_imports_none():
    program = (
        "import sys; from commbench.cli.arguments import build_parser\n"
        "try: build_parser().parse_args(['info', '--help'])\n"
        "except SystemExit: print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run([sys.executable, "-P", "-c", program], capture_output=True, text=True, check=True)
    assert all(name in "".join(done.stdout.split()) for name in registry.GRAPH_FORMATS)
    assert not {"numpy", *(f"commbench.formats.{each.module}" for each in registry.FORMATS.values())} & set(
        done.stderr.split()
    )
