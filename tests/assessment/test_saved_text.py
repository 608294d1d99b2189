"""A saved stock file is its source's text, changed only where the settings differ."""

import datetime
import random
import tomllib

import pytest

import workbench as wb
from workbench.assessment import Settings, save_stock
from workbench.assessment.settings import _saving

SOURCE = """\
# Ann's stock, été 2019
name = "Hake"  # northern

[growth]
curve = "Von Bertalanffy"
linf = 1.2e2                 # from tags
spread = { alpha = 1_0, beta = 0.10 }  # a guess

# Agreed at the benchmark
[biology]
maturity = [
    0,    # age 1
    0.50, # age 2
    1,    # age 3
]
m = 0.2  # as always

[biology.length_weight]
a = 1e-5
b = 3

# In March
[[index]]
name = "spring"
ages = [1, 3]  # few old fish

# In October
[[index]]  # the new ship
name = "autumn"
cv.values = 0.3

# What is asked for
[advice]
target = 'F0.1'
# interim_years = 2
"""
SPRING = '\n# In March\n[[index]]\nname = "spring"\nages = [1, 3]  # few old fish\n'
AUTUMN = '\n# In October\n[[index]]  # the new ship\nname = "autumn"\ncv.values = 0.3\n'
INDICES = tomllib.loads(SOURCE)["index"]


@pytest.fixture
def saved(tmp_path):
    """Saves a text over itself, with changes. Gives the new text."""

    def save(changes, text=SOURCE, encoding="utf-8"):
        path = tmp_path / "s.toml"
        path.write_bytes(text.encode(encoding))
        return save_stock(Settings.load(path, changes), path, True).read_bytes().decode()

    return save


@pytest.mark.parametrize(
    ("changes", "old", "new"),
    [
        ({}, "", ""),
        ({"growth.linf": 120, "growth.curve": "von-bertalanffy"}, "", ""),
        ({"biology.m": 0.25}, "m = 0.2 ", "m = 0.25 "),
        ({"biology.m": [0.3, 0.2]}, "m = 0.2 ", "m = [0.3, 0.2] "),
        ({"growth.linf": 99}, "1.2e2 ", "99    "),
        ({"growth.spread.beta": 0.2}, "beta = 0.10", "beta = 0.2"),
        ({"growth.spread": {"gamma": 1, "alpha": 10}}, "beta = 0.10", "gamma = 1"),
        ({"biology.maturity": [0.1, 0.5, 1]}, "    0, ", "    0.1, "),
        ({"biology.maturity": [0, 0.5, 1, 1]}, "age 3\n", "age 3\n    1,\n"),
        ({"biology.length_weight.b": 2.9}, "b = 3", "b = 2.9"),
        ({"biology.m": None}, "m = 0.2  # as always\n", ""),
        ({"biology.length_weight": None}, "\n[biology.length_weight]\na = 1e-5\nb = 3\n", ""),
        ({"growth.k": 0.1}, "a guess\n", "a guess\nk = 0.1\n"),
        ({"note": "New"}, "northern\n", 'northern\nnote = "New"\n'),
        ({"advice": None}, "[advice]\ntarget = 'F0.1'\n", ""),
        ({"tuning": {}}, "years = 2\n", "years = 2\n\n[tuning]\n"),
        ({"index.autumn.cv": 0.2}, "cv.values = 0.3", "cv = 0.2"),
        ({"index.spring.ages": [1, 2]}, "[1, 3]", "[1, 2]"),
        ({"index.0.name": "March"}, '"spring"', '"March"'),
        ({"index.may.cv": 0.1}, AUTUMN, AUTUMN + '\n[[index]]\nname = "may"\ncv = 0.1\n'),
        ({"index": INDICES[1:]}, SPRING, "\n# In March\n"),
        (
            {"index": [INDICES[0], {"name": "may"}]},
            AUTUMN,
            '\n[[index]]\nname = "may"\n\n# In October\n',
        ),
        ({"index": INDICES[::-1]}, SPRING + AUTUMN, AUTUMN + SPRING),
    ],
)
def test_only_what_differs_is_changed(saved, changes, old, new):
    assert old in SOURCE
    assert saved(changes) == SOURCE.replace(old, new)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_file_from_windows_keeps_its_letters_and_line_ends(saved, encoding):
    text = SOURCE.replace("\n", "\r\n")
    found = saved({"biology.m": 0.3}, text.replace("b = 3", "b\xa0= 3"), encoding)
    assert found == text.replace("m = 0.2", "m = 0.3")


def test_paths_with_backslashes_keep_their_comments(saved):
    text = "catch.at_age = \"data\\numbers.csv\"  # ours\nbiology.m = 'data\\m.csv'"
    expected = text.replace("\\numbers", "/numbers") + "\nbiology.maturity = 1\n"
    assert saved({"biology.maturity": 1}, text) == expected


def test_a_dict_gives_a_tidy_file(tmp_path):
    settings = {
        "biology": {"m": [0.3, 0.2], "maturity": [0.125] * 20, "length_weight": {"a": 1, "b": 3}},
        "name": "Hake",
        "index": [{"name": "a", "columns": {"n\xa0(t)": None}}],
    }
    text = save_stock(Settings.load(settings), tmp_path / "s.toml", False).read_text("utf-8")
    assert text.splitlines() == [
        "format = 1",
        'name = "Hake"',
        "",
        "[biology]",
        "m = [0.3, 0.2]",
        "maturity = [",
        "   " + " 0.125," * 13,
        "   " + " 0.125," * 7,
        "]",
        "length_weight = { a = 1, b = 3 }",
        "",
        "[[index]]",
        'name = "a"',
        r'columns = { "n\u00a0(t)" = "" }',
    ]


AWKWARD = """\
# one
growth.spread.alpha = 1
note = '''
[advice]
m = 1 # no comment'''
index = [  # two
  { name = "a", cv.values = 0.2, select = { x = true } },
]
[biology.m]
values = [0.2,0.3]
# three
  [catch]
  select."a=b" = [true, 1]
[biology]
"maturity"=1#four
"""
OTHER_VALUES = {
    "note": ['a "b"\n\\c', "\x1b\x7f"],
    "growth": [{}, {"k": 0.2}],
    "growth.spread": [{"beta": 0.1}, {}],
    "biology": [{"length_weight": {"a": 1, "b": 2}}],
    "biology.m": [0.1, [0.1], {"values": [0.2, 0.3, 0.4]}, {"values": [0.2]}, {"values": 1}],
    "biology.maturity": [[], [1], [0, 0.5], [0, 0, 0, 1, 1], 1e-7],
    "catch.select": [{"a=b": [1, True]}, {"a=b": "x", "d": datetime.date(2001, 2, 3)}],
    "index": [[], [{}], [{"name": "z"}, *INDICES], INDICES[::-1]],
    "index.0.cv": [0.4, {"values": [0.1, 0.2]}],
    "index.0.select": [{"x": 1}],
    "conversion.fork.linear": [{"intercept": 0, "slope": 1}],
}


@pytest.mark.parametrize("text", [SOURCE, AWKWARD], ids=["plain", "awkward"])
def test_any_changes_read_back_and_keep_the_comments(saved, tmp_path, text):
    rng, tried = random.Random(1), 0
    (tmp_path / "source.toml").write_text(text, encoding="utf-8")
    comments = [line for line in text.splitlines() if line.startswith("#")]
    for _ in range(300):
        keys = rng.sample(list(OTHER_VALUES), rng.randint(1, 5))
        changes = {key: rng.choice([None, *OTHER_VALUES[key]]) for key in keys}
        try:
            wanted = Settings.load(tmp_path / "source.toml", changes)
        except wb.WorkbenchError:
            continue
        found, tried = saved(changes, text), tried + 1
        assert Settings.load(tmp_path / "s.toml").content == wanted.content
        assert set(comments) <= set(found.splitlines())
    assert tried > 200


def test_true_is_not_one(saved):
    text = "[catch]\nselect = { x = 1 }\n"
    assert saved({"catch.select.x": True}, text) == text.replace("1", "true")


def test_an_edit_that_went_wrong_is_never_written(saved, monkeypatch):
    real = _saving.edited
    monkeypatch.setattr(_saving, "edited", lambda text, content: text or real(text, content))
    with pytest.warns(wb.WorkbenchWarning, match="comments could not be kept"):
        assert "\nm = 0.3\n" in saved({"biology.m": 0.3})


def test_what_toml_cannot_hold_is_refused(tmp_path):
    with pytest.raises(wb.WorkbenchError, match="cannot hold these settings"):
        save_stock(Settings.load({"catch": {"select": {"x": {1}}}}), tmp_path / "a/s.toml", False)
    assert list(tmp_path.iterdir()) == []
