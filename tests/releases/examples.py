"""Taking the examples out of a release's docs, and setting them up as a reader would."""

import re
import textwrap
import tomllib

import yaml

_BLOCK = re.compile(r"^( *)```(\w+)\n(.*?)^\1```", re.MULTILINE | re.DOTALL)
_INLINE = re.compile(r"`(commbench [^`\n]+)`|^    (commbench [^\n]+)|# or: (commbench [^\n]+)", re.MULTILINE)


def examples_in(source):
    """The examples of a source tree's docs, each kind by page."""
    found = {kind: {} for kind in ("shell", "mentioned", "python", "suites", "clusters", "catalogs")}
    for path in [source / "README.md", *sorted(source.glob("docs/**/*.md"))]:
        page, text = str(path.relative_to(source)), path.read_text()
        blocks = [(language, textwrap.dedent(block)) for _, language, block in _BLOCK.findall(text)]
        if entry_points := next((block for _, block in blocks if "entry-points" in block), None):
            [(name, target)] = tomllib.loads(entry_points)["project"]["entry-points"][
                "commbench.algorithms"
            ].items()
            code = blocks.pop([language for language, _ in blocks].index("python"))[1]
            found["plug_in"] = {"name": name, "target": target, "code": code}
        for language, block in blocks:
            if kind := _kind(language, block):
                found[kind].setdefault(page, []).append(block)
        if lines := {"".join(groups) for groups in _INLINE.findall(text)}:
            found["mentioned"][page] = sorted(lines)
    found["shipped_suites"] = {
        path.name: path.read_text() for path in sorted(source.glob("configs/suites/*"))
    }
    pages = "".join((source / "docs" / page).read_text() for page in ("suites.md", "input.md"))
    found["suite_keys"] = _first_column(pages, "Key")
    found["dataset_keys"] = _first_column(pages, "Dataset key") + _first_column(pages, "Option")
    return found


def _kind(language, block):
    if language != "yaml":
        is_shell = language in ("sh", "console") and re.search(r"^[^#\n]*commbench ", block, re.MULTILINE)
        return "shell" if is_shell else "python" if language == "python" else None
    content = yaml.safe_load(block)
    if "graphs" in content:
        return "catalogs"
    if {"datasets", "algorithms", "clusters"} & set(content):
        return "suites"
    return "clusters" if all("engine" in entry for entry in content.values()) else None


def _first_column(text, heading):
    table = re.search(rf"^\| {heading} \|.*?\n\n", text, re.MULTILINE | re.DOTALL)[0]
    return [key for row in table.splitlines() if row for key in re.findall(r"`(\w+)`", row.split("|")[1])]


def install_plug_in(plug_in, folder):
    """Lay the example out as an installed package with its entry point. `folder` goes on PYTHONPATH."""
    module = folder.joinpath(*plug_in["target"].partition(":")[0].split(".")).with_suffix(".py")
    metadata = folder / "example-1.0.dist-info"
    for path, text in {
        module: plug_in["code"],
        module.with_name("__init__.py"): "",
        metadata / "METADATA": "Metadata-Version: 2.1\nName: example\nVersion: 1.0\n",
        metadata / "entry_points.txt": f"[commbench.algorithms]\n{plug_in['name']} = {plug_in['target']}\n",
    }.items():
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
    return folder
