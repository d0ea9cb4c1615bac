"""Notebooks in a real JupyterLab, served from the loopback address and nowhere else."""

import json
import os
import re
import shutil
import signal
import subprocess
import sys
import time
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

PATIENCE_MS = 120_000

OFFLINE = {
    "ServerApp": {"ip": "127.0.0.1", "port": 0, "allow_root": True},
    "LabApp": {
        "open_browser": False,
        "expose_app_in_browser": True,
        "extension_manager": "readonly",
        "news_url": None,
        "check_for_updates_class": "jupyterlab.NeverCheckForUpdate",
    },
}

# JupyterLab would draw only the cells that are in view.
DRAW_EVERY_CELL = {"windowingMode": "none"}


@contextmanager
def lab(browser, command, folder, home, notebook):
    """Start JupyterLab in a folder, with its settings in `home`, and open a notebook."""
    settings = home / "lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    (settings / "tracker.jupyterlab-settings").write_text(json.dumps(DRAW_EVERY_CELL))
    (home / "jupyter_lab_config.json").write_text(json.dumps(OFFLINE))
    names = ("JUPYTER_CONFIG_DIR", "JUPYTER_DATA_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR")
    environment = os.environ | dict.fromkeys(names, str(home))
    server = subprocess.Popen(command, cwd=folder, env=environment, start_new_session=True)
    page = browser.new_page(viewport={"width": 1200, "height": 2000})
    try:
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not list(home.glob("jpserver-*-open.html")):
            assert server.poll() is None and time.monotonic() < deadline
            time.sleep(0.1)
        (record,) = [json.loads(path.read_text()) for path in home.glob("jpserver-*.json")]
        page.set_default_timeout(PATIENCE_MS)
        page.route(re.compile(f"^(?!{re.escape(record['url'])})"), lambda route: route.abort())
        page.goto(f"{record['url']}lab/tree/{notebook}?token={record['token']}")
        page.wait_for_selector(".jp-Notebook h1")
        yield page
    finally:
        page.close()
        os.killpg(server.pid, signal.SIGTERM)
        server.wait()


def run_all(page):
    page.evaluate(
        """async () => {
            await jupyterapp.shell.currentWidget.sessionContext.ready;
            await jupyterapp.commands.execute("notebook:run-all-cells");
        }"""
    )


def assert_readable(page):
    notebook = page.locator(".jp-Notebook")
    expect(notebook.locator("mjx-labels")).to_have_count(3, timeout=PATIENCE_MS)
    text = notebook.inner_text()
    assert text.strip().startswith("To run this notebook, install")
    assert "holds with a correction Introduction" in text and "A caption." in text
    prose = notebook.locator(".jp-RenderedHTMLCommon").all_inner_texts()
    assert re.findall(r"[$\\{}*<]|\]\(", "\n".join(prose)) == []
    assert notebook.locator("blockquote").count() == 4
    expect(notebook.locator(".verdict").first).to_have_css("background-color", "rgb(0, 112, 90)")

    assert "pole**2" in text and "begin(profile" not in text
    assert "Show the solution" in text and "The answer is" not in text
    notebook.get_by_text("Show the solution").click()
    expect(notebook.locator("details mjx-container")).to_be_visible()
    assert notebook.locator("details img").evaluate("image => image.naturalWidth")


@pytest.mark.trials
def test_a_download_can_be_read_as_it_comes_and_after_a_run(browser, small_book, tmp_path):
    shutil.copy(small_book / "_sources/book/index.ipynb", tmp_path)
    without_extensions = [sys.executable, "-m", "jupyterlab", "--core-mode"]
    with lab(browser, without_extensions, tmp_path, tmp_path / "home", "index.ipynb") as page:
        still = page.get_by_alt_text("A still of the live figure")
        assert_readable(page)
        expect(still).to_be_visible()

        run_all(page)
        page.get_by_role("combobox", name="method").select_option(label="second")
        page.get_by_role("slider", name="noise").press("ArrowRight")
        expect(page.locator("ceapnb-explorer")).to_contain_text("second at 0.5")
        expect(still).to_be_hidden()
        assert_readable(page)
