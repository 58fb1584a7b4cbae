"""Puts a student's "what if" into words: what they asked, and what it does to their finish."""

from django.utils.text import capfirst
from django.utils.translation import gettext, ngettext

from courses.display.text import credits_text
from courses.services.student.term_trials import TermTrial
from sequencer.curriculum.course import Curriculum

from .board import term_title


def questions_of(trial: TermTrial, curriculum: Curriculum) -> list[str]:
    """Return a sentence for each choice that differs from the student's present one."""
    present, tried = trial.present, trial.tried
    sentences = []
    for code, unit in curriculum.unit_by_code.items():
        old, new = present.dropped.get(code), tried.dropped.get(code)
        if new and new != old:
            words = gettext("You drop “%(unit)s” from term %(number)d, and take it later.")
            sentences.append(words % {"unit": unit.name, "number": new})
        elif old and not new:
            sentences.append(gettext("You no longer put off “%(unit)s”.") % {"unit": unit.name})
    if tried.max_credits != present.max_credits:
        if tried.max_credits is None:
            sentences.append(gettext("You set no limit of your own on a term’s credits."))
        else:
            words = gettext("You take at most %(credits)s in a term.")
            sentences.append(words % {"credits": credits_text(tried.max_credits)})
    if tried.first_term and tried.first_term != present.first_term:
        sentences.append(gettext("Your first term is %(name)s.") % {"name": capfirst(tried.first_term)})
    if tried.start and tried.start != present.start:
        sentences.append(gettext("You start in %(year)d.") % {"year": tried.start.year})
    for number in sorted(set(tried.terms_off) - set(present.terms_off)):
        sentences.append(gettext("You take term %(number)d off.") % {"number": number})
    for number in sorted(set(present.terms_off) - set(tried.terms_off)):
        sentences.append(gettext("You study in term %(number)d after all.") % {"number": number})
    if tried.current_term != present.current_term:
        if tried.current_term is None:
            sentences.append(gettext("Your progress says which term you are in."))
        else:
            sentences.append(gettext("You are now in term %(number)d.") % {"number": tried.current_term})
    return sentences


def finish_words(trial: TermTrial) -> str:
    """Return a sentence that says whether the finish would move, or "" if nothing is left to study."""
    if trial.plan is None or not trial.plan.terms:
        return ""
    last = trial.plan.terms[-1]
    if trial.before is None or not trial.before.terms:
        return gettext("You would finish in %(term)s.") % {"term": term_title(last)}
    shift = last.number - len(trial.before.terms)
    if shift > 0:
        words = ngettext(
            "You would finish %(count)d term later, in %(term)s.",
            "You would finish %(count)d terms later, in %(term)s.",
            shift,
        )
    elif shift < 0:
        words = ngettext(
            "You would finish %(count)d term earlier, in %(term)s.",
            "You would finish %(count)d terms earlier, in %(term)s.",
            -shift,
        )
    else:
        words = gettext("You would still finish in %(term)s.")
    return words % {"count": abs(shift), "term": term_title(last)}
