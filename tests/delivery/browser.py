"""The report in headless Chromium."""

import shutil

import pytest
from selenium import webdriver

import cvarisk
import harness
import known_results

NAMES = [*known_results.AWKWARD_NAMES, "</pre><script>document.title=1</script>"]

pytestmark = pytest.mark.filterwarnings("ignore:.*rewritten")


@pytest.fixture(scope="module")
def browser():
    options = webdriver.ChromeOptions()
    options.binary_location = shutil.which("chromium")
    for option in ("--headless", "--no-sandbox", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(option)
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture(scope="module")
def solved(tmp_path_factory):
    case = harness.load_case("forward")
    party, trade = case["counterparties"][0], case["trades"][0]
    case["counterparties"] = [party | {"name": name} for name in NAMES]
    case["trades"] = [trade | {"id": name, "counterparty": name} for name in NAMES]
    del case["market"]["correlations"]
    return harness.solve(case, tmp_path_factory.mktemp("run") / "a.h5", {"method.tolerance": 0.05})


@pytest.mark.parametrize("count", [len(NAMES), 5000])
def test_the_page_is_whole_and_names_stay_text(browser, solved, tmp_path, monkeypatch, count):
    monkeypatch.setenv("CVARISK", str(harness.PROGRAM))
    names = NAMES + [f"Counterparty {number}" for number in range(count - len(NAMES))]
    results = known_results.write(solved.path, tmp_path / "known.h5", names)
    browser.get(cvarisk.report(results, tmp_path / "report.html").as_uri())

    def ask(expression):
        return browser.execute_script(f"return {expression}")

    assert browser.get_log("browser") == []  # where anything fetched or refused would show
    assert browser.title == "CVA risk of a.yaml"
    assert ask("document.querySelectorAll('b, script').length") == 0
    assert ask("[...document.images].map(image => image.naturalWidth > 500)") == [True] * 4
    shown = ask("[...document.querySelectorAll('tbody th')].map(cell => cell.textContent)")
    assert all(shown.count(name) == 3 for name in (*NAMES, names[-1]))
    assert all(name in ask("document.querySelector('pre').innerText") for name in NAMES)
    for width in (1200, 500):
        browser.set_window_size(width, 900)
        assert ask("document.documentElement.scrollWidth <= window.innerWidth")
        assert ask("document.body.scrollHeight") < 10_000
