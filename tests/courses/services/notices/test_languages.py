"""A mail is wholly in its reader's language."""

from datetime import date

from courses.services.dates import _day_in
from courses.services.enrolment.extensions import set_extension
from courses.services.notices.preferences import save_preference
from sequencer.curriculum.study_time import Extension
from tests.courses.cast import SMALL_COURSE
from tests.courses.languages.pseudo import speak_pseudo, unmarked_words


def test_a_students_mails_hold_only_spanish_and_the_courses_own_words(reader, deliver, monkeypatch, request):
    save_preference(reader.user, locale="es", wants_week=True)
    set_extension(reader, "sql", Extension(due=date(2030, 1, 9)))
    not_in_spanish = speak_pseudo(monkeypatch)
    request.addfinalizer(_day_in.cache_clear)
    mails = deliver()
    assert sorted(mail["Subject"].rpartition(": ")[2] for mail in mails) == [
        "esta semana⟧",
        "una decisión de tu docente⟧",
    ]
    for mail in mails:
        assert mail["Content-Language"] == "es"
        assert unmarked_words(mail.get_content()) <= {"de", *unmarked_words(repr(SMALL_COURSE))}
    assert not_in_spanish == set()
