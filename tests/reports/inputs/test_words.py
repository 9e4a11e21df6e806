import re
import string

import pytest

from reports.inputs.words import Words, number
from stations.notes import CAUTIONS_BY_RULE
from stations.quality.control import RULES
from stations.variables import VARIABLES

ENGLISH, CHINESE = Words("en"), Words("zh")


def blanks(text):
    return {name for _, name, _, _ in string.Formatter().parse(text) if name}


def test_languages_have_the_same_keys_and_blanks():
    english, chinese = (
        {k: blanks(x) for k, x in each.texts.items()} for each in (ENGLISH, CHINESE)
    )
    assert english == chinese


def test_no_chinese_text_is_left_in_english():
    assert not [
        key
        for key, text in CHINESE.texts.items()
        if re.search(r"[a-z]+ [a-z]+ [a-z]+ [a-z]+", text)
    ]


def test_every_quality_rule_and_variable_is_put_in_words():
    keys = {f"rule.{rule.test.__name__}" for rule in RULES} | {f"quantity.{x}" for x in VARIABLES}
    keys |= {f"rule.{rule}" for rule in CAUTIONS_BY_RULE}
    assert keys - ENGLISH.texts.keys() == set()


def test_plurals():
    assert ENGLISH("scope", stations=1, period="2001") == "1 station · 2001"
    assert ENGLISH("scope", stations=1200, period="{x}") == "1,200 stations · {x}"


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [(-1.26, ".1f", "−1.3"), (-0.01, "+.1f", "0.0"), (2, "+.0f", "+2"), (float("nan"), ".1f", "–")],
)
def test_numbers(value, spec, text):
    assert number(value, spec) == text


def test_runs_of_months():
    assert ENGLISH.month_runs([0, 1, 2, 5, 10, 11]) == "Jan–Mar, Jun, Nov–Dec"
