"""Files as people save them, through `cvarisk check`. The reader's rules are tested one by one in
tests/io/input."""

import random
import re
import shutil
import subprocess
import sys
from pathlib import Path
from unicodedata import east_asian_width

import pytest

from harness import CASES, DATA, ROOT, cvarisk, load_case, write_case


def shown(case, *arguments, **options):
    """What check shows, less the file's name and the notes on how it was written."""
    done = cvarisk("check", case, *arguments, **options)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.removeprefix(f"{case}: ").split("\nNotes\n")[0]


def refusal(case, *arguments):
    done = cvarisk("check", case, *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    return done.stderr.splitlines()


def make_book(folder, counterparties, trades, assets, seed=1):
    options = {"counterparties": counterparties, "trades": trades, "assets": assets, "seed": seed}
    words = [f"--{name}={value}" for name, value in options.items()]
    subprocess.run([sys.executable, ROOT / "scripts" / "make_book.py", folder, *words], check=True)
    return Path(folder) / "book.yaml"


@pytest.fixture
def sheets():
    return shutil.copytree(DATA / "spreadsheet", Path("my books (é)"))


def test_shows_the_book_as_understood(sheets):
    done = cvarisk("check", sheets / "book.yaml")
    assert done.returncode == 0
    for line in (
        "2 assets, 3 counterparties, 4 netting sets, 7 trades, 6 correlations",
        "spread 60bp at 1y, 90bp at 3y, 120bp at 5y, recovery 40%, spread vol 55%",
        "-40000 call on INDEX, strike 120, maturity 2y",
        "parties.csv: units read: spread in bp",
        "parties.csv: separated by semicolons, header on line 3, decimal commas",
        "trades.csv: unused columns: Desk",
    ):
        assert done.stdout.count(line) == 1
    assert re.search(r"risk\.confidence +\[0\.975, 0\.99\]", done.stdout)


def test_names_what_will_count_for_little():
    case = load_case("distressed") | {"as_of": "2026-12-21"}
    case["trades"][1]["maturity"] = "2026-12-20"
    case["counterparties"].append({"name": "IDLE", "spread": 0, "lgd": 1, "spread_vol": 0})
    text = shown(write_case(Path("case.yaml"), case))
    assert "have expired: C1\n" in text
    assert re.search(r"end before the horizon.*: F1\n", text)
    assert "no trades: IDLE\n" in text


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_any_encoding_gives_the_same_names(sheets, encoding, line_end):
    for file in sheets.iterdir():
        text = file.read_text(encoding="utf-8-sig").replace("ALDER", "ALŒÉR")
        file.write_text(text, encoding=encoding, newline=line_end)
    assert shown(sheets / "book.yaml") == shown(CASES / "book.yaml").replace("ALDER", "ALŒÉR")


def test_a_decimal_comma_locale_changes_nothing(sheets, tmp_path):
    locale = DATA / "locale"
    words = ["-c", "-f", locale / "charmap", "-i", locale / "comma", tmp_path / "comma"]
    subprocess.run(["localedef", "--quiet", *words], check=False)  # it warns of what is left out
    env = {"LOCPATH": str(tmp_path), "LC_ALL": "comma"}
    assert subprocess.check_output(["/usr/bin/printf", "%.1f", "1"], env=env) == b"1,0"
    assert shown(sheets / "book.yaml", env=env) == shown(CASES / "book.yaml")


def test_the_order_of_rows_changes_nothing():
    case = load_case("book")
    tables = (*(case["market"][key] for key in ("assets", "correlations")), case["trades"])
    for seed in range(3):
        for table in (*tables, case["counterparties"]):
            random.Random(seed).shuffle(table)
        assert shown(write_case(Path("case.yaml"), case)) == shown(CASES / "book.yaml")


def test_mistakes_in_several_files_come_together(sheets):
    for name, before, after in (
        ("book.yaml", "horizon", "horizn"),
        ("parties.csv", ";120;60;", ";10;60;"),
        ("trades.csv", "C2,Metals,CEDAR", "C1,Metals,CEDRA"),
    ):
        (sheets / name).write_text((sheets / name).read_text().replace(before, after))
    lines = refusal(sheets / "book.yaml", "--set", "method.tolerance=2")
    assert [line.split(": ")[0] for line in lines] == [
        f"{sheets}/book.yaml:17",
        "--set method.tolerance=2",
        f"{sheets}/parties.csv:4",
        f"{sheets}/trades.csv:9",
        f"{sheets}/trades.csv:9",
    ]


def test_a_missing_file_is_named(sheets):
    assert refusal("absent.yaml") == [
        "absent.yaml: cannot read the case file: No such file or directory"
    ]
    (sheets / "trades.csv").unlink()
    (line,) = refusal(sheets / "book.yaml")
    assert line.startswith(f"{sheets}/book.yaml:15: cannot read {sheets}/trades.csv")


def alias_bomb():
    levels = (f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 10)}]\n" for i in range(12))
    return ("a0: &a0 x\n" + "".join(levels)).encode()


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (lambda: b"#" * (64 * 2**20 + 1), "limit of 64 MiB"),
        (lambda: b"a: " + b"[" * 10**6, "limit of 16 levels"),
        (lambda: b"a: [" + b"1," * (10**7 + 1) + b"]", "limit of 10000000 values"),
        (alias_bomb, "aliases expand past the limit"),
        (lambda: b"- &a x\n" * 1001, "limit of 1000 anchors"),
        (lambda: b"PK\x03\x04" + bytes(100), "save the sheet as CSV"),
        (lambda: b"a: 1\nb: \0\0\0", "case.yaml:2: a NUL byte"),
        (lambda: "a: 1\nb: 2".encode("utf-16")[:-1], "case.yaml:2: the UTF-16"),
    ],
)
def test_what_is_not_a_case_is_refused(content, words):
    Path("case.yaml").write_bytes(content())
    (line,) = refusal("case.yaml")
    assert words in line


def test_a_large_book_is_shown_briefly():
    text = shown(make_book("large", 10_000, 100_000, 50))
    assert re.match(r"50 assets, 10000 counterparties, \d{5} netting sets, 100000 trades", text)
    assert len(text.splitlines()) < 120


def test_many_mistakes_are_counted_not_listed():
    case = make_book("book", 500, 2000, 3)
    trades = case.with_name("trades.csv")
    trades.write_text(re.sub(r"(?m)^(T\d+),C", r"\1,X", trades.read_text()))
    *listed, rest = refusal(case)
    assert len(listed) == 20
    assert all("unknown counterparty" in line for line in listed)
    assert re.fullmatch(r"and \d+ more", rest)


def test_one_wrong_correlation_among_many_is_found():
    case = make_book("book", 1, 1, 100)
    pairs = case.with_name("correlations.csv")
    text = pairs.read_text()
    for pair, value in (("A007,A020", 0.9), ("A007,A031", 0.9), ("A020,A031", 0.3)):
        text = re.sub(rf"{pair},.*", f"{pair},{value}", text)
    pairs.write_text(text)
    (line,) = refusal(case)
    blamed = re.findall(r"A\d{3}", line)
    assert "A007" in blamed
    assert len(blamed) < 8


def test_a_synthetic_book_depends_on_its_seed_alone():
    books = [make_book(f"book{i}", 5, 20, 1, seed) for i, seed in enumerate((1, 1, 2))]
    assert shown(books[0]) == shown(books[1]) != shown(books[2])


def test_every_table_as_a_sheet_gives_the_book_of_its_twin():
    folder = DATA / "rates_sheets"
    assert shown(folder / "book.yaml", "--all") == shown(folder / "twin.yaml", "--all")


def test_columns_line_up_beside_wide_letters():
    case = load_case("forward")
    (party,) = case["counterparties"]
    case["counterparties"] += [party | {"name": name} for name in ("三菱", "Müller")]
    lines = shown(write_case(Path("case.yaml"), case)).splitlines()
    starts = [line.split(" spread ")[0] for line in lines if "recovery" in line]
    widths = {sum(1 + (east_asian_width(letter) == "W") for letter in start) for start in starts}
    assert (len(starts), len(widths)) == (3, 1)
