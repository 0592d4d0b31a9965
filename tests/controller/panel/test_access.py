from urllib.parse import urlsplit

from playwright.sync_api import expect

from tests.bench import rig_with

OPERATOR, INTEGRATOR, VISION = "0123456789abcdef/+=,", "only-for-the-integrator", "the-camera-only-looks"
TOKENS = f'[access]\noperator_token = "{OPERATOR}"\nintegrator_token = "{INTEGRATOR}"\nvision_token = "{VISION}"'


def offer(panel, text):
    panel["input[type=password]"].fill(text)
    panel.touch("Unlock")


def test_each_token_is_offered_what_it_may_do_and_none_is_ever_put_in_an_address(make_bench, open_panel):
    panel, addresses = open_panel(make_bench(rig_with(TOKENS))), []
    for event in ("request", "websocket"):
        panel.page.on(event, lambda it: addresses.append(it.url))

    offer(panel, "a wrong 令牌")
    expect(panel["#cover"]).to_contain_text("That is not this rig's token.")
    offer(panel, VISION)
    expect(panel["#top .access"]).to_have_text("View only")
    expect(panel[".actions strong"]).to_have_text(["View only"])
    panel.touch("Abort")
    expect(panel["#toast"]).to_contain_text("This needs the operator token.")
    offer(panel, OPERATOR)
    expect(panel[".sheet"]).to_have_count(0)
    panel.page.reload()
    panel.touch("Reset")
    expect(panel["#lamp"]).to_have_text("Ready")

    panel.touch("Set-up")
    offer(panel, OPERATOR)
    expect(panel[".gate"]).to_contain_text("That is not the integrator token.")
    offer(panel, INTEGRATOR)
    expect(panel[".setup"]).to_be_visible()
    assert panel.page.evaluate("Object.values(localStorage)") == [OPERATOR]
    panel.touch("Lock Set-up")
    expect(panel[".gate"]).to_be_visible()

    assert {urlsplit(url).netloc for url in addresses} == {urlsplit(panel.site.url).netloc}
    secrets = [form for token in (OPERATOR, INTEGRATOR) for form in (token[:16], token.encode().hex())]
    assert [url for url in addresses if any(secret in url for secret in secrets)] == []
