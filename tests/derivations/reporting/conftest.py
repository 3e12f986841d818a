"""A small model with one claim of each kind, and the outside programs that draw reports."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

from derivations import load

SHOP = r"""
title = "A shop with decay"
small = ["theta"]

[symbols]
A     = { domain = "positive", about = "cost of one order" }
D     = "positive"
h     = "positive"
c     = "positive"
theta = "nonnegative"
T     = { domain = "positive", about = "cycle length" }
t     = "real"

[model]
"I(t)" = { ode = "diff(I(t), t) = -D - theta*I(t)", given = "I(T) = 0", about = "stock" }
Q      = "I(0)"
HC     = "h*integral(I(t), t, 0, T)"
DC     = "c*(Q - D*T)"
TC     = { is = "(A + HC + DC)/T", about = "cost per year" }

[[claim]]
label = "(1)"
says  = '$I(t) = \frac{D}{\theta}(e^{\theta(T - t)} - 1), \quad 0 \le t \le T$'

[[claim]]
label = "(2)"
says  = '$Q = \frac{D}{\theta}(e^{\theta T} + 1)$'

[[claim]]
label = "(3)"
says  = "DC = c*(D/theta*(exp(theta*T) + 1) - D*T)"

[[claim]]
label = "(4)"
says  = "HC = h*D*T^2/2*(1 + theta*T/3)"

[[claim]]
label = "Theorem 1"
says  = "convex(TC, T)"

[[example]]
name     = "base"
values   = { A = 60, D = 1000, h = 12, c = 100, theta = "1/5" }
minimize = "TC"
over     = { T = [0.01, 2] }
printed  = { T = "0.0700", TC = "1963.6" }
"""
CHROMIUM = [
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
MEASURE = """<script>
addEventListener("load", () => {
  const all = selector => [...document.querySelectorAll(selector)];
  const folded = all("details").filter(fold => !fold.open).length;
  all("details").forEach(fold => fold.open = true);
  const spills = math =>
    math.getBoundingClientRect().right > math.closest("dd, li, p, td").getBoundingClientRect().right + 1;
  const spilled = {};
  for (const width of [900, 400]) {
    document.body.style.width = width + "px";
    spilled[width] = all("math").filter(spills).map(math => math.textContent);
    if (document.body.scrollWidth > width) spilled[width].push("the page");
  }
  document.body.dataset.seen = JSON.stringify({
    folded, spilled,
    formulas: all("math").filter(math => math.getBoundingClientRect().width > 0).length,
    pictures: all("img").map(image => image.naturalWidth > 0),
    fetched: performance.getEntriesByType("resource").map(entry => entry.name),
    scripts: all("script").length - 1,
    sections: all("h2").map(heading => heading.textContent),
    changed: all(".changed").map(part => part.textContent),
    text: document.body.innerText,
  });
});
</script>"""


def program(*names):
    found = next(filter(None, map(shutil.which, names)), None)
    return found or pytest.skip(f"{names[0]} is not installed")


@pytest.fixture(scope="session")
def shop_text():
    return SHOP


@pytest.fixture(scope="session")
def shop_file(tmp_path_factory):
    path = tmp_path_factory.mktemp("shop") / "shop.toml"
    path.write_text(SHOP, encoding="utf-8")
    return path


@pytest.fixture(scope="session")
def shop(shop_file):
    return load(shop_file)


@pytest.fixture
def in_browser(tmp_path):
    """`in_browser(path)` opens a page in headless Chromium and gives what MEASURE saw there."""
    chromium = program("chromium", "chromium-browser", "google-chrome")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def look(path):
        copy = tmp_path / "measured.html"
        copy.write_text(path.read_text(encoding="utf-8") + MEASURE, encoding="utf-8")
        options = [f"--user-data-dir={tmp_path / 'profile'}", "--window-size=1000,800", "--dump-dom"]
        command = [chromium, *CHROMIUM, *as_root, *options, copy.as_uri()]
        page = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=300, check=True).stdout
        return json.loads(html.unescape(re.search(r'<body[^>]* data-seen="([^"]*)"', page)[1]))

    return look


@pytest.fixture
def typeset():
    """`typeset(path)` runs pdflatex, checks that nothing ran off the page, and gives the text of the PDF."""
    pdflatex, pdftotext = program("pdflatex"), program("pdftotext")

    def run(path):
        command = [pdflatex, "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", path.name]
        done = subprocess.run(command, cwd=path.parent, capture_output=True, encoding="latin-1", timeout=300)
        assert done.returncode == 0, done.stdout[-1500:]
        assert re.findall(r"Overfull \\[hv]box.*", done.stdout) == []
        text = subprocess.run([pdftotext, path.with_suffix(".pdf"), "-"], capture_output=True, check=True)
        return " ".join(text.stdout.decode().split())

    return run
