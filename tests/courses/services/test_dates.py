import re
from datetime import UTC, date, datetime
from pathlib import Path

import pytest
from django.utils import translation

from courses.services.dates import date_text, moment_text, with_local_dates

ROOT = Path(__file__).parents[3]


@pytest.mark.parametrize(
    ("language", "day", "short", "moment"),
    [
        ("en", "Mar 5, 2027", "Mar 5", "Mar 5, 2027, 12:00 p.m."),
        ("en-gb", "5 Mar 2027", "5 Mar", "5 Mar 2027, 12:00 p.m."),
        ("es", "5 de marzo de 2027", "5 de marzo", "5 de marzo de 2027, 12:00"),
    ],
)
def test_days_and_moments_share_one_style_in_each_locale(language, day, short, moment):
    with translation.override(language):
        assert date_text(date(2027, 3, 5)) == day
        assert date_text(date(2027, 3, 5), "MONTH_DAY_FORMAT") == short
        assert moment_text(datetime(2027, 3, 5, 11, tzinfo=UTC), "Europe/Madrid") == moment


def test_a_moment_outside_a_course_names_its_zone():
    assert moment_text(datetime(2027, 3, 5, 9, 5, tzinfo=UTC)) == "Mar 5, 2027, 9:05 a.m. UTC"


def test_a_findings_days_are_rewritten_but_not_titles_examples_or_impossible_days():
    kept = "“Lab of 2027-01-04 ” is not on 2027-13-40. Write it as in 2027-04-30."
    assert with_local_dates(f"{kept} It opens on 2027-05-01.") == f"{kept} It opens on May 1, 2027."


def test_no_page_formats_a_date_in_a_style_of_its_own():
    own_style = re.compile(r"""\|(date|time)\b(?!:["'](c|Y-m-d)["'])|\bdate_format\(""")
    files = [*ROOT.glob("templates/**/*.*"), *ROOT.glob("courses/**/*.py")]
    assert [file.name for file in files if own_style.search(file.read_text(encoding="utf-8"))] == []
