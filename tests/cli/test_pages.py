"""The reports in a real browser, and text that must stay text."""
import functools
import html
import http.server
import json
import os
import re
import shutil
import subprocess
import threading
import xml.etree.ElementTree as ElementTree

import pytest
from support import SCENARIOS, SPRING, changed

HOSTILE = "</title><script>alert(1)</script>\"'&amp;]]>\x1b[2J=1+1\u00e9"
FRAME = """<iframe src="%s" width="%d" height="800"></iframe><pre></pre><script>
document.querySelector("iframe").onload = ({target}) => {
  const page = target.contentDocument, root = page.documentElement;
  document.querySelector("pre").textContent = JSON.stringify({
    overflow: root.scrollWidth - root.clientWidth, scripts: page.scripts.length,
    text: page.body.innerText,
    figures: [...page.querySelectorAll("figure")].map(figure => ({
      title: figure.querySelector("b").textContent, width: figure.clientWidth,
      drawn: [...figure.querySelectorAll("path, circle, rect")].filter(shape => {
        const box = shape.getBoundingClientRect(), style = getComputedStyle(shape);
        return box.width + box.height > 0 && (style.stroke != "none" || style.fill != "none");
      }).map(shape => shape.getAttribute("class"))}))});
};</script>"""


def browse(rig, page, width):
    """What Chromium makes of the page. It must ask for nothing else."""
    asked = []

    class Handler(http.server.SimpleHTTPRequestHandler):
        def log_message(self, *_):
            asked.append(self.path)

    relative = page.relative_to(rig.folder)
    (rig.folder / "frame.html").write_text(FRAME % (relative, width))
    with http.server.ThreadingHTTPServer(
        ("127.0.0.1", 0), functools.partial(Handler, directory=rig.folder)
    ) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        shown = subprocess.run(
            [
                shutil.which("chromium"),
                "--headless",
                "--disable-gpu",
                "--disable-quic",
                "--no-first-run",
                "--disable-background-networking",
                "--disable-component-update",
                "--disable-sync",
                f"--user-data-dir={rig.fresh()}",
                "--enable-logging=stderr",
                *(["--no-sandbox"] if os.geteuid() == 0 else []),
                "--dump-dom",
                f"http://127.0.0.1:{server.server_port}/frame.html",
            ],
            capture_output=True,
            text=True,
            timeout=120,
        )
        server.shutdown()
    assert shown.returncode == 0, shown.stderr
    assert set(asked) - {"/favicon.ico"} == {"/frame.html", f"/{relative}"}
    # The page's own policy blocks any other request, and the browser would say so here.
    assert "CONSOLE" not in shown.stderr and "default-src 'none'" in page.read_text()
    seen = json.loads(html.unescape(re.search("<pre>(.*?)</pre>", shown.stdout, re.S).group(1)))
    assert seen["overflow"] == 0 and seen["scripts"] == 0
    assert all(figure["drawn"] and figure["width"] > 280 for figure in seen["figures"])
    return seen["text"], {figure["title"]: figure["drawn"] for figure in seen["figures"]}


@pytest.mark.parametrize("width", [1200, 360])
def test_a_runs_page(rig, width):
    done = rig.run(
        SCENARIOS / "ball-beam.yaml",
        "--set",
        "require.3.max=2 deg",
        "--set",
        "faults=[{at: 2, until: 2.1, link: both, kind: drop}]",
    ).expect(1)
    text, figures = browse(rig, done.folder / "report.html", width)
    assert text.startswith("FAIL") and done.result["reason"] in text[:300]
    assert "injected drops" in text and "hilt run " in text
    assert {"first", "second", "limit", "fault"} <= set(figures["position"])
    assert "broken" in figures["angle"] and "broken" not in figures["position"]
    assert {"third", "bound ring", "first dot"} <= set(figures["s-plane"])
    assert {"error of position", "torque", "loop gain at torque", "round trip"} <= set(figures)


@pytest.mark.parametrize("width", [1200, 360])
def test_a_campaigns_page(rig, width):
    done = rig.run(SCENARIOS / "campaigns/mass-spring.yaml", "--set", "require.0.max=17").expect(1)
    text, figures = browse(rig, done.out / "index.html", width)
    listing = text[text.index("All runs") :]
    assert listing.rindex("FAIL") < listing.index("PASS")
    assert {"pass dot", "fail dot", "limit"} <= set(figures["overshoot of position to 3 s"])
    for link in re.findall('href="([^d][^"]*)"', (done.out / "index.html").read_text()):
        assert (done.out / link).exists()


def test_text_from_files_and_boards_stays_text(rig):
    scenario = changed(
        SPRING, name=HOSTILE, require=[{"metric": "overshoot", "max": 1, "name": HOSTILE}]
    )
    path = rig.file(scenario).rename(rig.folder / "<b>&.yaml")
    done = rig.on_script(path, protocol="binary", name="<script>\xff\x1b", banner=HOSTILE + "\n")
    assert done.expect(1).result["name"] == HOSTILE
    assert "\x1b" not in done.text + (done.folder / "board.log").read_text()
    shown = HOSTILE.replace("\x1b", "\\x1B")
    assert ElementTree.parse(done.out / "junit.xml").find(".//testcase").get("name") == shown
    assert shown in browse(rig, done.out / "index.html", 1200)[0]
    page = (done.folder / "report.html").read_text()
    assert "<script" not in page and html.unescape(page).count(shown[:-1]) >= 4


def test_a_long_noisy_run_makes_a_small_page_that_keeps_its_spike(rig):
    done = rig.run(
        {
            "plant": {"model": "three-mass"},
            "loop": {"rate": 1000, "duration": 500},
            "sensors": {
                f"{kind}{i}": {"noise": 1e-3} for kind in ("position", "velocity") for i in "123"
            },
            "references": {f"position{i}": 0 for i in "123"},
            "controller": {"state_feedback": {"lqr": {"Q": 1, "R": 1}}},
            "faults": [{"at": 333.333, "sensor": "velocity3", "kind": "spike", "value": 800}],
        },
        "--no-trace",
    ).expect(0)
    page = (done.folder / "report.html").read_text()
    assert len(page) < 2e6 and not (done.folder / "trace.csv").exists()
    assert ">800</text>" in page[page.index("<b>velocity3") :].split("</figure>")[0]
