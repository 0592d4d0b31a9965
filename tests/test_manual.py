"""What holds for every page of the manual."""

import re
import tomllib
from pathlib import Path

import pytest

from controller.commissioning.template import new_rig_text
from controller.rig import parse_rig

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/**/README.md"))]


def blocks(language):
    return [
        pytest.param(block, id=f"{page.name} {block.splitlines()[0]}")
        for page in PAGES
        for block in re.findall(rf"^```{language}\n(.*?)^```", page.read_text(encoding="utf-8"), re.M | re.S)
    ]


def prose(page):
    return re.sub(r"^```.*?^```", "", page.read_text(encoding="utf-8"), flags=re.M | re.S)


def anchors(page):
    return {
        re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in re.findall("^#+ (.*)", prose(page), re.M)
    }


@pytest.mark.parametrize("section", blocks("toml"))
def test_every_toml_example_can_be_appended_to_a_new_rig_file(section):
    """An example that changes lines which the file already has is fenced as `toml edit` instead."""
    new = new_rig_text(None, [], None)
    assert parse_rig(new + section, "rig.toml").model_dump() != parse_rig(new, "rig.toml").model_dump()


def test_every_toml_example_is_toml():
    examples = [example.values[0] for example in blocks("toml[^\n]*")]
    assert examples
    assert all(map(tomllib.loads, examples))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file_and_a_heading(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def run_example(name):
    [example] = [example.values[0] for example in blocks("python") if example.id.startswith(name)]
    exec(example, names := {})
    return example, names


def test_the_simulator_example_prints_what_its_comments_say(capsys):
    example, _ = run_example("simulator.md")
    assert capsys.readouterr().out.splitlines() == re.findall(r"print\(.*\)  # (.*)", example) != []


def test_the_planning_example_fills_both_holes():
    _, names = run_example("planning.md")
    assert sorted(names["tour"].places) == [0, 1]
