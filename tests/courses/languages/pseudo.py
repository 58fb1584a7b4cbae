"""A pseudo-language: every translated message is in brackets, so that what is not stands out."""

import re

from django.utils.translation.trans_real import DjangoTranslation

_SETTING = re.compile(r"language of [^\x04]*\x04.*|.*_FORMATS?|[NjYF, ]+|\w+,\w+(,\w+)?")


def speak_pseudo(monkeypatch):
    """Bracket all messages. Returns a set that gathers those which were wanted in Spanish, and are not."""
    missing = set()
    singular, plural = DjangoTranslation.gettext, DjangoTranslation.ngettext

    def bracketed(catalogue, key, words):
        if catalogue.language() == "es" and catalogue._catalog.get(key) is None:
            missing.add(key)
        return "⟦" + words.rpartition("\x04")[2] + "⟧"

    def gettext(catalogue, message):
        if _SETTING.fullmatch(message):
            return singular(catalogue, message)
        return bracketed(catalogue, message, singular(catalogue, message))

    def ngettext(catalogue, one, many, count):
        return bracketed(catalogue, (one, 0), plural(catalogue, one, many, count))

    monkeypatch.setattr(DjangoTranslation, "gettext", gettext)
    monkeypatch.setattr(DjangoTranslation, "ngettext", ngettext)
    return missing


def outside_brackets(text):
    while (shorter := re.sub("⟦[^⟦⟧]*⟧", " ", text)) != text:
        text = shorter
    return text


def unmarked_words(text):
    """The words outside brackets, apart from addresses."""
    return set(re.findall(r"[A-Za-z]{2,}", re.sub(r"\S*(://|@)\S*", " ", outside_brackets(text))))
