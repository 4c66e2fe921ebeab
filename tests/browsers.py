"""Headless Chromium with no WebGL, for the tests of the report and of the web app."""

import shutil
from contextlib import contextmanager

import pytest

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(CHROMIUM is None, reason="Chromium is not on PATH")

PARTS = "gpu 3d-apis software-rasterizer smooth-scrolling quic background-networking component-update sync"
# The address bar's own pages take two CPU seconds for each window. This list replaces Playwright's.
FEATURES = (
    "WebUIOmniboxPopup,WebUIOmniboxAimPopup,InitialWebUI,SpareRendererForSitePerProcess,"
    "DialMediaRouteProvider,MediaRouter,OptimizationHints,Translate,HttpsUpgrades,PaintHolding,RenderDocument"
)


@contextmanager
def chromium():
    flags = ["--no-first-run", "--in-process-gpu", f"--disable-features={FEATURES}"]
    flags += [f"--disable-{part}" for part in PARTS.split()]
    expect.set_options(timeout=120_000)
    with playwright.sync_playwright() as driver:
        yield (browser := driver.chromium.launch(executable_path=CHROMIUM, args=flags))
        browser.close()


def watched_page(browser, own, **options):
    """A page, and the list of its console errors, dialogs, and requests to addresses that do not start with `own`."""
    page, faults = browser.new_page(**options), []
    page.set_default_timeout(120_000)
    page.on("console", lambda message: message.type == "error" and faults.append(message.text))
    page.on("pageerror", lambda error: faults.append(str(error)))
    page.on("dialog", lambda dialog: faults.append(dialog.message))
    page.on("request", lambda to: to.url.startswith((own, "data:", "blob:")) or faults.append(to.url))
    return page, faults
