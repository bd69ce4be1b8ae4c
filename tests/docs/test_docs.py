"""The examples in the README and the pages under docs/ print what they say."""

import doctest
import json
import re

import nbclient
import nbformat
import pytest
from harness import RELEASE, ROOT, run, shell

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def pages_with(language):
    blocks = {
        page: re.findall(rf"```{language}\n(.*?)```", page.read_text(), re.S) for page in PAGES
    }
    return [pytest.param(found, id=page.name) for page, found in blocks.items() if found]


@pytest.mark.parametrize("blocks", pages_with("console"))
def test_shell_examples(blocks):
    """An example that shows an error must fail, and any other must succeed."""
    for example in re.split(r"^\$ ", "".join(blocks), flags=re.M)[1:]:
        command, _, expected = example.partition("\n")
        done = shell(f"set +o pipefail; {{ {command}; }} 2>&1 && echo 0 >&2 || echo $? >&2")
        assert done.text == expected
        assert done.error == "0\n" or expected.startswith("binomseq: ")


@pytest.mark.parametrize("blocks", pages_with("pycon"))
def test_python_examples(blocks):
    result = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest("\n".join(blocks), {}, "page", None, 0)
    )
    assert result.attempted > 0 and result.failed == 0


@pytest.mark.parametrize("blocks", pages_with("cpp"))
def test_cpp_examples(blocks):
    for program in (block for block in blocks if "int main" in block):
        libraries = shell(f"sed -n 's/.*-lbinomseq//p' {RELEASE}/binomseq.pc").text.strip()
        build = f"c++ -std=c++20 -I{ROOT}/include -x c++ - -L{RELEASE} -lbinomseq {libraries}"
        printed = shell(f"{build} && ./a.out", stdin=program.encode()).text
        assert printed.splitlines() == re.findall(r"// prints (.*)", program)


def test_the_notebook_runs(monkeypatch):
    monkeypatch.setenv("PYTHONPATH", str(RELEASE / "python"))
    notebook = nbformat.read(ROOT / "examples/tour.ipynb", 4)
    nbclient.execute(notebook, timeout=600)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert sum("image/png" in output.get("data", {}) for output in outputs) == 4
    assert all(result["verified"] for result in json.loads(outputs[-1].text)[0]["results"])


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "CONTRIBUTING.md"]:
        for target in re.findall(r"\]\((?!http)([^)#]+)", page.read_text()):
            assert (page.parent / target).exists(), f"{page.name}: {target}"


def test_every_option_is_described():
    described = "".join(
        (ROOT / "docs" / name).read_text() for name in ("cli.md", "formats.md", "census.md")
    )
    manual = (RELEASE / "binomseq.1").read_text().replace("\\-", "-")
    options = set(re.findall(r"--[a-z-]+", manual))
    assert len(options) > 30
    assert options - set(re.findall(r"--[a-z-]+", described)) == set()
    assert run("--version").text.split()[1] in manual
