"""The service's own sentences in Chinese. The translation runs in Chromium, as it does for an operator."""

import json
import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from controller.choices import Command, State
from controller.errors import BadInput, quoted
from controller.maps import read_map
from controller.panel.files import STATIC
from controller.trays import Grade, Role, TrayState
from tests.bench import rig_with

MESSAGES, WORDS = (
    json.loads((STATIC / f"locales/{name}.zh.json").read_text("utf-8")) for name in ("messages", "words")
)
CATALOGUE = {english: chinese for english, chinese in (MESSAGES | WORDS).items() if chinese is not None}
MAPS = Path(__file__).parents[1] / "maps/data"

EXAMPLES = {
    'tray-0412.csv, line 7, column 3: "goood" is not a grade. Did you mean "good"?': (
        'tray-0412.csv，第 7 行第 3 列："goood" 不是有效的等级。是否应为 "good"？'
    ),
    "t.txt: 27 of 69 boxes lie outside the tray.": "t.txt：69 个检测框中有 27 个在穴盘之外。",
    'tray "t": there is no grade for A1, A2 and 40 more.': '穴盘 "t"：以下穴孔没有等级：A1, A2 及另外 40 个。',
    "Line 4: the box has a negative width or height.": "第 4 行：检测框的宽或高为负数。",
    "Unknown, because there is no box: D3, E2.": "因没有检测框，记为未知：D3, E2。",
    "The tray has moved by 0.3 cells to the left and 0.4 cells up in the image.": (
        "穴盘在图像中向左偏移了 0.3 个穴距、向上偏移了 0.4 个穴距。"
    ),
    "Cannot reset: the rig is held, and reset needs it to be stopped or idle. Unhold or stop first.": (
        "无法复位：设备当前为“已暂停”，而复位只能在“已停止”或“就绪”时进行。请先按“继续”或“停止”。"
    ),
    'The board refused "G4 P0.5": it is busy (error 8).': '控制板拒绝了 "G4 P0.5"：控制板正忙（错误 8）。',
    # Only in the ledgers of the first release.
    "The board stopped: it made a hard stop (alarm 13).": "控制板已停机：发生了紧急制动（报警 13）。",
}
NAMES = ["empty", "the header", "Reset first. good.csv", "a, line 3.csv", "a: b", '12" tray', "<1>{0}$&", "苗 🌱.csv"]
QUOTED = ["good", "Reset first. It is busy", 'x" is not a grade. "y', "a, line 3: b", "\\", "<0>{1}$&", ""]


@pytest.fixture(scope="module")
def in_chinese(browser):
    def serve(route):
        path = route.request.url.removeprefix("http://localhost/")
        return route.fulfill(path=STATIC / path) if path else route.fulfill(content_type="text/html", body="")

    page = browser.new_page()
    page.route("**/*", serve)
    page.goto("http://localhost/")
    script = "async (texts) => texts.map((await import('./js/messages.js')).inChinese)"
    yield lambda texts: page.evaluate(script, list(texts))
    page.close()


def test_each_entry_has_the_blanks_of_its_english_and_no_others():
    def is_whole(english, chinese):
        numbers = re.findall(r"\{(\d)\}", english)
        in_order = numbers == [str(number) for number in range(len(numbers))]
        return in_order and set(re.findall(r"[{<](\d)[}>]", chinese)) == set(numbers)

    assert [english for english, chinese in CATALOGUE.items() if not is_whole(english, chinese)] == []
    assert MESSAGES.keys() & WORDS.keys() == set()


def test_every_name_that_can_fill_a_blank_has_its_word():
    assert [name for name in (*Command, *State, *Grade, *Role, *TrayState) if name not in WORDS] == []


def test_rejections_notes_refusals_and_faults_are_put_into_chinese(in_chinese):
    assert in_chinese(EXAMPLES) == list(EXAMPLES.values())


def test_every_message_is_read_by_its_own_entry(in_chinese):
    def filled(template):
        return re.sub(r"[{<](\d)[}>]", r'"\1"', template)

    entries = {filled(english): filled(chinese) for english, chinese in MESSAGES.items() if chinese}
    shown = dict(zip(entries, in_chinese(entries), strict=True))
    assert {key: text for key, text in shown.items() if text.replace(" ", "") != entries[key].replace(" ", "")} == {}


def test_a_files_name_and_quoted_text_are_kept_exactly(in_chinese):
    cases = [(name, quoted(text)) for name in (*NAMES, *map(quoted, NAMES)) for text in QUOTED]
    shown = in_chinese(f"{name}, line 2: {text} is not a grade." for name, text in cases)
    assert shown == [f"{name}，第 2 行：{text} 不是有效的等级。" for name, text in cases]


def test_what_the_catalogue_does_not_know_stays_english(in_chinese):
    unknown = ["", "HTTP 502", "line dancing is new.", "Cannot do this and that. Why?"]
    assert in_chinese(unknown) == unknown
    assert in_chinese(["This is new. Check the rig.", "The board stopped: it is on fire (alarm 99)."]) == [
        "This is new. 请检查设备。",
        "控制板已停机：it is on fire（报警 99）。",
    ]


def test_text_with_endless_readings_is_left_as_it_is(in_chinese):
    hostile = ["good and " * 400, "line 1, " * 450 + ": the map is empty", '"' + '\\"' * 1900, "Reset first. " * 10**4]
    assert in_chinese(hostile) == hostile


def test_what_the_reader_says_of_whole_and_cut_files_has_no_english_left(in_chinese):
    rig, said = rig_with(""), set()
    for data in (path.read_bytes() for path in sorted(MAPS.glob("formats/*.*"))):
        for part in (data, data[: len(data) // 2], data[len(data) // 2 :]):
            try:
                said.update(read_map(part, rig, source="1").notes)
            except BadInput as rejection:
                said.add(str(rejection))

    def words(text):
        return set(re.findall("[a-z]{2,}", re.sub(r'"(?:[^"\\]|\\.)*"', "", text)))

    keys_and_formats = words(" ".join(CATALOGUE.values()))
    assert len(said) > 10
    assert [text for text in in_chinese(said) if words(text) - keys_and_formats] == []


def test_a_rejection_is_shown_in_the_chosen_language_and_never_as_markup(bench, open_panel):
    with pytest.raises(BadInput) as rejection:
        bench.service.submit(b"good,<b>x</b>\n" * 5, Role.TARGET, "t", source="<img src=x>.csv")
    panel = open_panel(bench, locale="zh-CN")
    panel.touch("队列", "被拒收的分级图")
    detail = panel[".rejections .detail"]
    expect(detail).to_contain_text('<img src=x>.csv，第 1 行第 2 列："<b>x</b>" 不是有效的等级。')
    expect(detail).to_have_attribute("lang", "zh-CN")
    expect(detail.locator("*")).to_have_count(0)

    panel.touch("关闭", "English", "Queue", "Rejected")
    expect(detail).to_have_text(str(rejection.value))
