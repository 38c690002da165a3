"""Filling in a ballot: on a phone, by keyboard, after reloads, and with bad input."""

import json
import re
import time

import pytest
from playwright.sync_api import expect

from tests.pages.using import (
    JARGON,
    LONG_TITLE,
    answer,
    assert_never_says,
    click,
    downloaded_text,
    shows,
)
from tests.support.rounds import Round, email, submission
from tests.support.servers import HANG_SECONDS

UNTIL_SCROLLING_ENDS = """async () => {
    let before;
    do {
        before = scrollY;
        for (let frame = 0; frame < 3; frame++) await new Promise(requestAnimationFrame);
    } while (scrollY !== before);
}"""


def open_page(round_, visit, number=0, **options):
    return visit(round_.link("review", round_.tokens[email(number)]), **options)


def titles(page):
    return page.locator(".title bdi").all_inner_texts()


def predict_and_send(page, percent="30"):
    click(page, "3. Predict")
    for box in page.get_by_role("spinbutton").all():
        box.fill(percent)
    click(page, "Send my ballot")


def drag_by_finger(page, start, end):
    """Have Chromium itself move a finger, since Playwright can only tap.

    A finger that is lifted while it moves flings the page, which swallows the next tap. Chromium
    goes by the events' own times, so these say that the finger rested for a second.
    """
    session, now = page.context.new_cdp_session(page), time.time()
    (x, top), bottom = (start["x"] + 20, start["y"] + 20), end["y"] + 30

    def touch(kind, points, at):
        event = {"type": kind, "touchPoints": points, "timestamp": at}
        session.send("Input.dispatchTouchEvent", event)

    for step in range(9):
        point = {"x": x, "y": top + (bottom - top) * step / 8}
        touch("touchMove" if step else "touchStart", [point], at=now - 2 + step / 8)
    touch("touchEnd", [], at=now)


@pytest.fixture
def of_six(client):
    settings = {"deadline": "2099-03-01 AoE", "missing_ballot": "disqualify"}
    settings |= {"instructions": "Judge by what the audience would learn, and not by polish."}
    round_ = Round(client, slots=7, reviews_per_submission=6, **settings)
    long_ones = [
        submission(n, title=f"{n}. {LONG_TITLE}", abstract="We show a thing. " * 50)
        for n in range(20)
    ]
    round_.post("/submissions", long_ones)
    return round_.open()


def test_a_ballot_of_six_on_a_phone(of_six, visit, inspect):
    page = open_page(of_six, visit, phone=True)
    assert_never_says(page, *JARGON)
    inspect(page, "review-read")
    page.get_by_role("textbox").last.fill("Fine work.")
    for always in ("Not sent yet", "Due 2 Mar 2099, 17:29", "is disqualified", "From the chair"):
        expect(page.get_by_text(always)).to_be_in_viewport()

    page.get_by_role("button", name="Next: rank").tap()
    rows, dealt = page.locator(".ranking li"), titles(page)
    for row in rows.all():
        expect(row).to_be_in_viewport(ratio=1)
    drag_by_finger(page, rows.first.bounding_box(), rows.nth(3).bounding_box())
    expect(rows.nth(3)).to_contain_text(dealt[0])
    page.get_by_role("button", name="Move up").last.tap()
    ranked = [dealt[at] for at in (1, 2, 3, 0, 5, 4)]
    assert titles(page) == ranked
    inspect(page, "review-rank")

    page.get_by_role("button", name="Next: predict").tap()
    shows(page, re.compile(r"for an average paper, that is about \d+%"))
    for slider, x in zip(page.locator("[type=range]").all(), range(120, 0, -20), strict=True):
        expect(slider).to_be_in_viewport(ratio=1)
        slider.tap(position={"x": x, "y": 16})
    inspect(page, "review-predict")
    receipt = json.loads(downloaded_text(page, "Send my ballot"))["receipt"]
    shows(page, "Your ballot is in")
    page.evaluate(UNTIL_SCROLLING_ENDS)
    thanks, bar = (page.locator(it).bounding_box() for it in (".notice", ".status-bar"))
    assert thanks["y"] >= bar["y"] + bar["height"]
    inspect(page, "review-sent")

    sent = of_six.seat_of(email(0))["ballot"]
    assert sent["ranking"] == receipt["ballot"]["submissions"]
    assert sent["ranking"] == [f"s{title.partition('.')[0]}" for title in ranked]
    chances = [sent["predictions"][id_] for id_ in sent["ranking"]]
    assert chances == sorted(set(chances), reverse=True)
    assert list(sent["comments"].values()) == ["Fine work."]


def test_what_looks_unmeant_gets_a_gentle_query(of_six, visit, inspect):
    page = open_page(of_six, visit, phone=True)
    predict_and_send(page, "90")
    dialog = page.get_by_role("dialog")
    expect(dialog).to_contain_text("Your predictions average 90%")
    expect(dialog).to_contain_text("still in the random order")
    inspect(page, "review-doubts")
    answer(page, "Look again")
    first = page.get_by_role("spinbutton").first
    first.fill("101")
    shows(page, "Give a number from 0 to 100.")
    first.fill("0.1")
    inspect(page, "review-fraction")
    click(page, "I meant 10%")
    click(page, "Send my ballot")
    answer(page, "Send it as it is")
    shows(page, "Your ballot is in")
    assert sorted(of_six.seat_of(email(0))["ballot"]["predictions"].values()) == [0.1] + [0.9] * 5


def test_a_ballot_can_be_cast_by_keyboard_alone(opened, visit):
    page = open_page(opened, visit)
    first, second, third = opened.seat_of(email(0))["pool"]

    def tab_to(name):
        for _ in range(30):
            page.keyboard.press("Tab")
            if name in page.locator(":focus").aria_snapshot():
                return
        pytest.fail(f"Tab never reaches {name}")

    tab_to("Next: rank")
    page.keyboard.press("Enter")
    tab_to(f"Move down {first['title']}")
    for key in ("Enter", "ArrowDown", "ArrowDown"):  # The last has nowhere to go.
        page.keyboard.press(key)
    expect(page.locator("#announcer")).to_have_text(f"{first['title']} is now in place 3 of 3.")
    tab_to("Next: predict")
    page.keyboard.press("Enter")
    for entry in (second, third, first):
        tab_to(f"Chance for {entry['title']},")
        page.keyboard.type("25")
    tab_to("Send my ballot")
    page.keyboard.press("Enter")

    expect(page.locator(":focus")).to_contain_text("Thank you")
    ranking = opened.seat_of(email(0))["ballot"]["ranking"]
    assert ranking == [entry["id"] for entry in (second, third, first)]


def test_an_unsent_ballot_survives_an_instant_reload_and_reaches_another_device(opened, visit):
    page = open_page(opened, visit)
    page.clock.install(time="2030-01-01")
    page.clock.pause_at("2030-01-02")  # So the page's timer saves nothing before the reload.
    click(page, "2. Rank")
    last = titles(page)[-1]
    page.locator(".title").last.drag_to(
        page.locator(".title").first, target_position={"x": 9, "y": 2}
    )
    expect(page.get_by_role("dialog")).to_have_count(0)
    order = titles(page)
    assert order[0] == last
    click(page, "3. Predict")
    page.get_by_role("spinbutton").first.fill("33")
    page.reload()
    assert opened.seat_of(email(0))["draft"] is None
    with page.expect_response(lambda response: response.request.method == "PUT"):
        page.clock.resume()

    phone = open_page(opened, visit, phone=True)
    click(phone, "3. Predict")
    for shown in (page, phone):
        assert titles(shown) == order
        expect(shown.get_by_role("spinbutton").first).to_have_value("33")
    with phone.expect_response(lambda response: response.request.method == "PUT"):
        phone.get_by_role("spinbutton").last.fill("5")
    page.evaluate("document.dispatchEvent(new Event('visibilitychange'))")  # Back at the laptop.
    expect(page.get_by_role("spinbutton").last).to_have_value("5")
    click(page, "Send my ballot")
    expect(page.get_by_role("spinbutton").nth(1)).to_be_focused()
    assert opened.seat_of(email(0))["ballot"] is None


def test_approving_with_required_comments_and_a_conflict(client, visit, inspect):
    round_ = Round(client, ballot="approval", comments="required").with_submissions().open()
    page = open_page(round_, visit, phone=True)
    kept = round_.seat_of(email(0))["pool"][1:]
    page.get_by_role("button", name="I have a conflict").first.tap()
    answer(page, "Step back")
    shows(page, "has left your list")

    page.get_by_role("textbox").first.fill("Good.")
    predict_and_send(page)
    shows(page, "The chair asks for a comment")
    page.keyboard.type("Weak.")
    click(page, "Next: approve")
    for box in page.get_by_role("checkbox").all():
        box.tap()
    predict_and_send(page)
    shows(page, "You may approve at most 1.")
    inspect(page, "review-approve")
    page.get_by_role("checkbox").first.tap()
    predict_and_send(page)
    shows(page, "Your receipt is in your downloads")
    sent = round_.seat_of(email(0))["ballot"]
    assert (sent["approvals"], sent["comments"][kept[1]["id"]]) == ([kept[1]["id"]], "Weak.")


def test_papers_that_were_added_or_corrected_are_marked(opened, visit, inspect):
    opened.cast_all()
    [first, *_] = opened.post("/assignments/refill", {"vacate": [12]})["added"]
    old = next(one for one in opened.seat_of(first["reviewer"])["pool"] if not one["added"])
    opened.call("PATCH", f"/submissions/{old['id']}", {"title": "Mended"}, expect=200)
    page = visit(opened.link("review", opened.tokens[first["reviewer"]]), phone=True)
    shows(page, "Please send again")
    marked = page.locator("h3:has(.badge)").all_inner_texts()
    assert marked == ["Corrected Mended", f"Added Paper {first['submission'][1:]}"]
    click(page, "2. Rank")
    inspect(page, "review-marked")


def test_somebody_with_two_ballots_sends_one_after_the_other(draft, visit, inspect):
    draft.post("/submissions", submission(12, authors=[{"email": email(0)}]))
    page = open_page(draft.open(), visit, phone=True)
    predict_and_send(page)
    shows(page, "Ballot 1 (sent)")
    inspect(page, "review-two-ballots")
    click(page, "Go to the next ballot")
    predict_and_send(page)
    shows(page, "Ballot 2 (sent)")
    assert draft.get("/progress")["delivered"] == 2


def test_a_changed_pool_and_a_stale_tab_are_explained(opened, visit):
    page = open_page(opened, visit)
    opened.post(f"/submissions/{opened.seat_of(email(0))['pool'][0]['id']}/withdraw")
    predict_and_send(page)
    shows(page, "Your list of papers has changed")
    click(page, "3. Predict")
    assert [box.input_value() for box in page.get_by_role("spinbutton").all()] == ["30", "30"]

    newer = opened.cast(opened.seat_of(email(0))).json()
    click(page, "Send my ballot")
    expect(page.locator(".onward")).to_contain_text("A newer ballot was sent")
    assert opened.get("/seats/1/receipt", token=opened.tokens[email(0)]) == newer


def test_only_a_web_address_becomes_a_link_and_any_id_works(client, visit):
    urls = {
        "__proto__": "https://example.org/a.pdf",
        "constructor": " JavaScript:alert(1)",
        "a/b c": "data:text/html,x",
        "10": "//example.org",
    }
    round_ = Round(client, slots=1, lottery_slots=0, reviews_per_submission=1, slack=1)
    round_.post(
        "/submissions", [submission(1, id=k, url=v, reviewer=None) for k, v in urls.items()]
    )
    round_.post("/reviewers", {"email": email(0)})
    page = open_page(round_.open(), visit)

    assert [a.get_attribute("href") for a in page.get_by_role("link").all()] == [urls["__proto__"]]
    shows(page, "JavaScript:alert(1)")
    predict_and_send(page, "40")
    answer(page, "Send it as it is")
    shows(page, "Your ballot is in")
    assert round_.seat_of(email(0))["ballot"]["predictions"] == dict.fromkeys(urls, 0.4)


def test_a_bad_link_gets_a_plain_answer_and_a_way_to_a_new_one(server, opened, visit, inspect):
    expect(visit(f"{server.address}/review").get_by_role("alert")).to_contain_text("personal link")
    page = visit(opened.link("review", "cut-short…"), phone=True)
    expect(page.get_by_role("alert")).to_contain_text("copied whole")
    page.get_by_label("Your e-mail address").fill(email(0))
    with page.expect_response(f"**/{opened.id}/sign-in") as asked:
        click(page, "Mail me a link")
    assert (asked.value.status, asked.value.request.post_data_json) == (202, {"email": email(0)})
    shows(page, "a link is on its way")
    inspect(page, "review-new-link")


def test_a_link_that_a_mail_scanner_has_escaped_still_opens(opened, browser):
    link, page = opened.link("review", opened.tokens[email(0)]), browser.new_context().new_page()
    for escaped in (link.replace("#", "%23"), link.replace("=", "%3D").replace("&", "&amp;")):
        page.goto("about:blank")
        page.goto(escaped)
        shows(page, "Not sent yet")


@pytest.mark.parametrize("name", ["console", "report", "review"])
def test_the_content_security_policy_refuses_markup_even_from_a_script(server, browser, name):
    page = browser.new_context().new_page()
    page.set_default_timeout(HANG_SECONDS * 1000)
    page.route("**/main.js", lambda route: route.abort())  # So that the page stays where it is.
    page.goto(f"{server.address}/{name}")
    attempt = (
        "() => { try { document.body.innerHTML = '<b>' } catch (error) { return error.name } }"
    )
    assert page.evaluate(attempt) == "TypeError"
