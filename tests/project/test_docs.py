"""The commands in the README and the docs run, and their links lead somewhere."""

import re
import sys

import pytest

from project import SOURCE, add_command, built_tree, run, run_in

PAGES = [
    str(page.relative_to(SOURCE)) for page in [*SOURCE.glob("*.md"), *SOURCE.glob("docs/*.md")]
]
RUN_PAGE = [sys.executable, SOURCE / "tests/project/run_page.py"]

# The commands of these pages are those of whole experiments, so they run on fewer seeds.
EXPERIMENTS = {"docs/paper.md"}


def cut_seeds(files):
    for file in files:
        file.write_text(re.sub(r"(seed(?:: |=))1\.\.\d\d+", r"\g<1>1..2", file.read_text()))


@pytest.fixture
def tree(tmp_path):
    return built_tree(tmp_path / "ospo")


@pytest.mark.parametrize(
    "page",
    [pytest.param(page, marks=pytest.mark.slow if "/" in page else []) for page in sorted(PAGES)],
)
def test_commands_run(page, tree):
    if page in EXPERIMENTS:
        cut_seeds([tree / page, *tree.glob("configs/**/*.yaml")])
    run_in(tree, *RUN_PAGE, page)


@pytest.mark.slow
def test_the_quick_start_writes_its_report(tree):
    """On two seeds, and with a cmake that does nothing, since the program is built."""
    add_command(tree / "build/cmake", "exit 0")
    cut_seeds([tree / "configs/knapsack.yaml"])
    run_in(tree, "jobs/quickstart.sh")
    assert "160 of 160 trials done" in (tree / "results/quickstart/report.html").read_text()


@pytest.mark.parametrize(
    ("page", "status"),
    [
        ("```sh\nx=1\n```\n```python\ny = 1\n```\n```sh\ntest $x = 1\n```\n```python\ny\n```", 0),
        ("```bash\nfalse\n```", 0),
        ("```sh\nfalse\ntrue\n```", 1),
        ("1. Step\n   ```sh\n   false\n   ```", 1),
        ("```python\nassert False\n```", 1),
        ("```bash\nif\n```", 1),
    ],
)
def test_a_failing_block_fails_its_page(page, status, tmp_path):
    (tmp_path / "page.md").write_text(page)
    run(*RUN_PAGE, "page.md", cwd=tmp_path, status=status)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", sorted(PAGES))
def test_links_lead_somewhere(page):
    page = SOURCE / page
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(), flags=re.S)
    for file, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), f"{file}#{anchor}"


def test_the_reading_path_is_there_and_of_its_stated_length():
    path = (SOURCE / "docs/architecture.md").read_text().split("\n## ")[1]
    files = [SOURCE / "src" / name for name in re.findall(r"`([\w/]+\.[ch])`", path)]
    assert 4000 < sum(len(file.read_text().splitlines()) for file in files) < 6000


def test_the_way_from_the_readme_to_a_cluster_is_about_6000_words():
    readme = (SOURCE / "README.md").read_text()
    path = re.findall(r"^\d\. \[.*\]\((.*)\)$", readme, re.M)
    assert {"docs/your-own-problem.md", "docs/your-own-method.md", "docs/cluster.md"} <= set(path)
    assert sum(len((SOURCE / page).read_text().split()) for page in ["README.md", *path]) < 6500


def test_the_readme_leads_to_every_page():
    linked = set(re.findall(r"\]\((docs/[\w-]+\.md)", (SOURCE / "README.md").read_text()))
    assert linked == {page for page in PAGES if page.startswith("docs/")}
