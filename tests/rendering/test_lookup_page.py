"""index.html in headless Chromium, against the Python results."""

import random

import pytest
from playwright.sync_api import sync_playwright

import tablegen
from tablegen.derived.linear import METHODS

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@pytest.fixture(scope="module")
def browser(program):
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(
            executable_path=program("chromium", "chromium-browser", "google-chrome"), args=QUIET
        )


@pytest.fixture
def page(browser, default_build):
    context = browser.new_context(offline=True, permissions=["clipboard-read", "clipboard-write"])
    page, requests, errors = context.new_page(), [], []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(address := (default_build / "index.html").as_uri())
    yield page
    context.close()
    assert (requests, errors) == ([address], [])


def choose(page, **controls):
    script = """controls => {
        for (const [id, value] of Object.entries(controls)) document.getElementById(id).value = value;
        document.getElementById("controls").dispatchEvent(new Event("input"));
    }"""
    page.evaluate(script, controls)


def cells(page, where="#result"):
    return [text.replace("−", "-") for text in page.locator(f"{where} td").all_text_contents() if text]


def test_every_digit_offered_matches_python(page, tables):
    chance = random.Random(5)
    schemes = [
        (2, [1, 2]),
        (100, range(1, 101)),
        (100, [1, 2]),
        (100, [50, 51]),
        (99, range(80, 100)),
        (8, range(1, 9)),
    ]
    schemes += [
        (n, sorted(chance.sample(range(1, n + 1), chance.randint(2, n)))) for n in chance.sample(range(3, 101), 12)
    ]
    most = int(page.get_attribute("#decimals", "max"))
    for n, ranks in schemes:
        for method in METHODS:
            decimals = 2 if n == 8 else most
            choose(page, n=n, ranks=",".join(map(str, ranks)), method=method, decimals=decimals)
            c = tables.coefficients(n, ranks=ranks, method=method, decimals=decimals)
            expected = [value for pair in zip(c.mu, c.sigma, strict=True) for value in pair] + [
                c.var_mu,
                c.var_sigma,
                c.cov,
            ]
            expected += [c.bias_mu, c.bias_sigma] * (method == "ban-quantile")
            assert cells(page) == [f"{value:f}" for value in expected]


def test_moments_match_python(page, tables):
    choose(page, table="means", n=37, left=3, right=1, decimals=20)
    assert cells(page) == [f"{value:f}" for value in tables.means(37, left=3, right=1, decimals=20)]
    choose(page, table="covariances")
    matrix = tables.covariance(37, left=3, right=1, decimals=20)
    assert cells(page) == [f"{value:f}" for k, row in enumerate(matrix) for value in row[k:]]


@pytest.mark.parametrize("pasted", ["7.5 3.25\n9 4.5", "7,5;3,25;9;4,5", "7.5, 3.25, 9, 4.5", "7.5,3.25,9,4.5"])
def test_pasted_values_give_estimates_and_the_weights_are_plotted(page, pasted):
    choose(page, n=7, left=1, right=2)
    page.fill("#values", pasted)
    fit = tablegen.estimate([7.5, 3.25, 9, 4.5], left=1, right=2)
    assert cells(page, "#estimates") == [f"{value:.5f}" for value in (fit.mu, fit.se_mu, fit.sigma, fit.se_sigma)]
    assert page.locator("#plot circle").count() == page.locator("#plot rect").count() == 4 + 1


@pytest.mark.parametrize(
    ("controls", "cause"),
    [
        ({"n": 101}, "2 to 100"),
        ({"decimals": 21}, "0 to 20"),
        ({"ranks": "2,2"}, "repeated"),
        ({"ranks": "<b>"}, "“<b>”"),
        ({"left": 9}, "two"),
    ],
)
def test_bad_choices_show_a_message_and_no_stale_table(page, controls, cause):
    choose(page, **controls)
    assert cause in page.inner_text("#problem")
    assert not cells(page)


@pytest.mark.parametrize(
    ("pasted", "cause"),
    [
        ("1 2", "not 2"),
        ("1 x 3", "not a number"),
        ("1,234 2,345 3,456", "thousands"),
        ("2 2 2", "equal"),
        ("1,200 300", "not 2"),
    ],
)
def test_bad_values_show_a_message(page, pasted, cause):
    choose(page, n=3)
    page.fill("#values", pasted)
    assert cause in page.inner_text("#values-problem")
    assert not cells(page, "#estimates")


def test_a_wide_table_prints_whole(browser, run, tmp_path):
    run("show coefficients --n 5 --method all --decimals 50 -o", tmp_path / "wide.html")
    page = browser.new_page(viewport={"width": 700, "height": 1000})
    page.goto((tmp_path / "wide.html").as_uri())
    page.emulate_media(media="print")
    assert page.locator("table").bounding_box()["width"] <= 700


def test_keyboard_and_copying(page):
    for key in "Tab", "Tab", "2":
        page.keyboard.press(key)
    for button, expected in (
        ("#copy-csv", "i,mu,sigma\n1,0.500000,-0.886227\n"),
        ("#copy-latex", r"2 & $0.500000$ & $0.886227$ \\"),
    ):
        page.focus(button)
        page.keyboard.press("Enter")
        assert expected in page.evaluate("navigator.clipboard.readText()")


def test_phone_dark_print_and_sticky_headings(page):
    def style(selector, name):
        return page.locator(selector).first.evaluate("(element, name) => getComputedStyle(element)[name]", name)

    page.set_viewport_size({"width": 340, "height": 700})
    choose(page, n=100, decimals=20)
    page.evaluate("document.querySelectorAll('details').forEach(details => details.open = true)")
    assert page.evaluate("document.documentElement.scrollWidth") <= 340
    assert "Kwon" in page.inner_text("main")
    page.evaluate("document.querySelector('#result .scroll').scrollTop = 900")
    assert page.locator("#result thead").bounding_box()["y"] == pytest.approx(
        page.locator("#result .scroll").bounding_box()["y"], abs=2
    )
    assert page.locator("#result thead math").count() == 3
    light = style("body", "backgroundColor")
    page.emulate_media(color_scheme="dark")
    assert style("body", "backgroundColor") != light
    page.emulate_media(media="print")
    assert (style("form", "display"), style("body", "color")) == ("none", "rgb(0, 0, 0)")
