"""A user's session in real JupyterLab, in headless Chromium."""

import json
import os
import shutil
import subprocess
import time
import urllib.error
import urllib.request
from pathlib import Path

import pytest
from playwright.sync_api import expect, sync_playwright

pytest_plugins = ["jupyter_fixtures"]

CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser") or shutil.which("google-chrome")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="chromium is not on PATH")
PATIENCE = 180
expect.set_options(timeout=PATIENCE * 1000)

# The editor carries the indentation on from the second line.
GAME = """game market {
  players firm[2]
strategies 0..6
random demand ~ uniform(10, 14)  # unknown to the firms
utility: strategy * (demand - sum(everyone.strategy) - 2)
}"""


@pytest.fixture
def server(nashbook, registered, tmp_path):
    """What JupyterLab records of itself, once `nashbook lab` has started it."""
    shutil.rmtree(Path(os.environ["JUPYTER_DATA_DIR"], "kernels"))  # lab must register it by itself
    # By default JupyterLab gives up on a completion after a second, too soon for a busy machine.
    settings = Path(os.environ["JUPYTER_CONFIG_DIR"], "lab/user-settings/@jupyterlab/completer-extension")
    settings.mkdir(parents=True)
    (settings / "manager.jupyterlab-settings").write_text(json.dumps({"providerTimeout": PATIENCE * 1000}))
    offline = ["--LabApp.news_url=None", "--LabApp.extension_manager=readonly"]
    offline += ["--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate"]
    command = [nashbook, "lab", "--no-browser", "--ip=127.0.0.1", "--port=0", *offline]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--allow-root")
    with subprocess.Popen(command, cwd=tmp_path, stdin=subprocess.DEVNULL) as lab:
        try:
            record = Path(os.environ["JUPYTER_RUNTIME_DIR"], f"jpserver-{lab.pid}.json")
            deadline = time.monotonic() + PATIENCE
            while not (record.exists() and record.read_text().endswith("}")):
                assert lab.poll() is None and time.monotonic() < deadline
                time.sleep(0.1)
            yield json.loads(record.read_text())
        finally:
            lab.terminate()


@pytest.fixture
def page(server):
    with sync_playwright() as playwright:
        page = playwright.chromium.launch(executable_path=CHROMIUM).new_page()
        page.set_default_timeout(PATIENCE * 1000)
        page.goto(f"{server['url']}lab?token={server['token']}")
        yield page


def enter(page, text):
    cell = page.locator(".jp-Notebook .jp-CodeCell").nth(page.locator(".jp-Notebook .jp-CodeCell").count() - 1)
    cell.locator(".cm-content").click()
    page.keyboard.insert_text(text)
    return cell


def run(page, cell):
    page.keyboard.press("Shift+Enter")
    expect(page.locator(".jp-Notebook .jp-CodeCell").last.locator(".cm-content")).to_have_text("")
    return cell.locator(".jp-OutputArea")


def ground(page, chart):
    """The red of a pixel in a chart's margin, from 0 to 255."""
    chart.scroll_into_view_if_needed()
    box = chart.bounding_box()
    png = page.screenshot(clip={"x": box["x"] + 4, "y": box["y"] + box["height"] / 2, "width": 1, "height": 1})
    red = """async (bytes) => {
      const canvas = new OffscreenCanvas(1, 1).getContext("2d");
      canvas.drawImage(await createImageBitmap(new Blob([new Uint8Array(bytes)])), 0, 0);
      return canvas.getImageData(0, 0, 1, 1).data[0];
    }"""
    return page.evaluate(red, list(png))


def test_a_session(server, page, tmp_path):
    with pytest.raises(urllib.error.HTTPError, match="403"):
        urllib.request.build_opener(urllib.request.ProxyHandler({})).open(server["url"] + "api/contents")
    page.locator('.jp-LauncherCard[data-category="Notebook"]', has_text="Nashbook").click()
    idle = page.locator('.jp-Notebook-ExecutionIndicator[data-status="idle"]')
    expect(idle).to_be_visible()

    cell = enter(page, "")
    expect(cell.locator(".cm-content")).to_have_attribute("data-language", "nashbook")
    page.keyboard.type(GAME)
    assert cell.locator(".cm-line").nth(4).inner_text().startswith("  utility")
    expect(cell.locator(".cm-line span", has_text="# unknown to the firms")).to_be_visible()
    expect(cell.locator(".cm-line span").get_by_text("strategies", exact=True)).to_have_css("font-weight", "700")
    run(page, cell)

    cell = enter(page, "result = psp(")
    page.keyboard.type("mark")
    page.keyboard.press("Tab")
    page.locator(".jp-Completer-item", has_text="market").click()
    expect(cell.locator(".cm-content")).to_have_text("result = psp(market")
    page.keyboard.press("Shift+Tab")
    expect(page.locator(".jp-Tooltip")).to_contain_text("market")
    page.keyboard.insert_text(", epsilon=0.3)\nresult\nplot(result)")
    output = run(page, cell)
    expect(output.locator("table")).to_contain_text("{3:2}")
    expect(output.locator(".jp-RenderedSVG img, .jp-RenderedHTML svg")).to_be_visible()

    cell = enter(page, "1 + 2  # three\nplot(result, kind = ")
    page.keyboard.press("Tab")
    offered = page.locator(".jp-Completer-item")
    expect(offered.filter(has_text="summary")).to_be_visible()
    assert all(item.startswith('"') for item in offered.all_inner_texts())
    offered.filter(has_text="summary").click()
    expect(cell.locator(".cm-line").last).to_have_text('plot(result, kind = "summary"')
    page.keyboard.insert_text(")")
    run(page, cell)

    wide = run(page, enter(page, "plot(bimatrix([[1, 2]], [[2, 1]]))"))
    chart = wide.locator(".jp-RenderedSVG img")
    expect(chart).to_have_css("max-width", "100%")
    assert ground(page, chart) == 0xFF
    for item in ["Settings", "Theme", "JupyterLab Dark"]:
        page.locator(".lm-MenuBar-itemLabel, .lm-Menu-itemLabel").get_by_text(item, exact=True).click()
    expect(chart).to_have_css("color-scheme", "dark")
    expect(page.locator("#jupyterlab-splash")).to_have_count(0)
    assert ground(page, chart) == 0x11

    output = run(page, enter(page, "endless = gs(market, samples=1e12)"))
    expect(output).to_contain_text("queries")
    page.locator('[data-command="notebook:interrupt-kernel"]').click()
    expect(output).to_contain_text("interrupted")
    expect(output).to_contain_text("With probability at least")
    expect(output).not_to_contain_text(" left")
    expect(run(page, enter(page, "result.converged"))).to_contain_text("true")

    page.locator('[data-command="notebook:restart-kernel"]').click()
    with page.expect_response(lambda response: "/restart" in response.url):
        page.locator(".jp-Dialog .jp-mod-accept").click()
    expect(idle).to_be_visible()
    expect(run(page, enter(page, "result"))).to_contain_text('"result" is not defined')

    page.locator('[data-command="docmanager:save"]').click()
    with page.expect_response(lambda response: response.request.method == "PUT" and "Untitled.ipynb" in response.url):
        page.locator(".jp-Dialog .jp-mod-reject").click()  # the offer to rename it
    assert json.loads((tmp_path / "Untitled.ipynb").read_text())["metadata"]["jupytext"]

    page.goto(f"{server['url']}?token={server['token']}")
    expect(page.locator(".lm-DockPanel-tabBar .lm-mod-current")).to_contain_text("tour.ipynb")
