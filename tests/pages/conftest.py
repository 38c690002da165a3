import os
import shutil
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from axe_playwright_python.base import AXE_SCRIPT, AxeResults
from playwright.sync_api import expect, sync_playwright

from tests.pages.using import REMEMBER_THE_LAST_TOAST
from tests.support.servers import HANG_SECONDS

# Chromium heeds only the last list of disabled features, so this repeats the part of Playwright's
# list that concerns these tests.
DISABLED_FEATURES = [
    *("WebUIOmniboxPopup", "WebUIOmniboxAimPopup"),  # They cost each new window a second.
    *("AimEnabled", "MediaRouter", "NetworkTimeServiceQuerying", "OptimizationHints"),
    *("PreconnectToSearch", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "PaintHolding"),
]
FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-quic",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--disable-gpu",
    f"--disable-features={','.join(DISABLED_FEATURES)}",
]
PHONE = {"viewport": {"width": 360, "height": 720}, "is_mobile": True, "has_touch": True}
CUT_OFF = """width => [...document.querySelectorAll("html, dialog, .table-frame")]
    .filter(box => box.scrollWidth > Math.min(width, box.clientWidth))
    .map(box => box.ariaLabel ?? box.tagName)"""
RUN_AXE = """async () => {
    const { violations } = await axe.run({ resultTypes: ["violations"], preload: false });
    return { violations };
}"""


@pytest.fixture(scope="module")
def chromium():
    """Chromium for one module only. Playwright runs an event loop in this thread meanwhile, which
    would keep other tests from running their own."""
    path = (
        shutil.which("chromium")
        or shutil.which("chromium-browser")
        or shutil.which("google-chrome")
    )
    if path is None:
        if os.environ.get("CI"):
            pytest.fail("CI has to run the browser tests, and has no Chromium")
        pytest.skip("needs Chromium on the PATH")
    expect.set_options(timeout=HANG_SECONDS * 1000)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=path, args=FLAGS, timeout=HANG_SECONDS * 1000
        )


@pytest.fixture
def browser(chromium):
    """Chromium with no page open. What the test opens is closed after it."""
    yield chromium
    for context in chromium.contexts:
        context.close()


@pytest.fixture
def visit(browser):
    """Opens a link in a new browser. At the end, no page may have thrown, broken its policy,
    called another host or put a token in a URL."""
    offences = []

    def open_page(link, phone=False, **options):
        def watch(request):
            url = request.url.partition("#")[0].removeprefix("blob:")
            if urlsplit(url).netloc != urlsplit(link).netloc or "pbts_" in url:
                offences.append(url)

        options = {"timezone_id": "Asia/Kolkata", "locale": "en-GB"} | options
        context = browser.new_context(**options | (PHONE if phone else {}))
        context.set_default_timeout(HANG_SECONDS * 1000)
        context.add_init_script(REMEMBER_THE_LAST_TOAST)
        page = context.new_page()
        page.on("request", watch)
        page.on("pageerror", offences.append)
        page.on("dialog", offences.append)
        page.on("console", lambda line: "Failed to load" in line.text or offences.append(line.text))
        page.goto(link)
        expect(page.get_by_text("Loading…")).to_have_count(0)
        return page

    yield open_page
    assert offences == []


@pytest.fixture
def inspect():
    """Audits a page's accessibility and width: wide and light, and at 360 px and dark. Keeps
    screenshots in SCREENSHOTS, if that is set."""
    folder = os.environ.get("SCREENSHOTS")

    def look_at(page, name):
        if not page.evaluate("'axe' in window"):
            page.evaluate(AXE_SCRIPT)
        before = page.viewport_size
        for scheme, size in (("dark", PHONE["viewport"]), ("light", before)):
            page.emulate_media(color_scheme=scheme)
            page.set_viewport_size(size)
            page.evaluate("new Promise(requestAnimationFrame)")
            if folder:
                is_whole = page.get_by_role("dialog").count() == 0
                page.screenshot(path=Path(folder, f"{name}-{scheme}.png"), full_page=is_whole)
            assert page.evaluate(CUT_OFF, size["width"]) == []
            audit = AxeResults(page.evaluate(RUN_AXE))
            assert audit.violations_count == 0, audit.generate_report()

    return look_at
