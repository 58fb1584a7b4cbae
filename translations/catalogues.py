"""Brings a language's catalogue in line with the source, and compiles it."""

from pathlib import Path

import polib

from .extraction import CHECKOUT, Message

LOCALES = CHECKOUT / "courses" / "locale"


def catalogue_file(language: str) -> Path:
    """Return the path of a language's editable catalogue. The compiled one is beside it."""
    return LOCALES / language / "LC_MESSAGES" / "django.po"


def message_of(entry: polib.POEntry) -> Message:
    """Return the message that an entry translates."""
    return Message(entry.msgid, entry.msgid_plural, entry.msgctxt or "")


def update(language: str, messages: dict[Message, list[str]]) -> polib.POFile:
    """Write and compile a catalogue of these messages, with the translations that it already has.

    A translation whose message is gone stays as an obsolete entry, to start the new wording from.
    """
    file = catalogue_file(language)
    old = polib.pofile(str(file)) if file.exists() else _new_catalogue(language)
    known = {message_of(entry): entry for entry in old}
    catalogue = polib.POFile(wrapwidth=110)
    catalogue.header, catalogue.metadata = old.header, old.metadata
    for message, names in messages.items():
        entry = known.pop(message, None) or _new_entry(message)
        entry.occurrences, entry.obsolete = [(name, "") for name in names], False
        catalogue.append(entry)
    for entry in known.values():
        if entry.msgstr or any(entry.msgstr_plural.values()):
            entry.occurrences, entry.obsolete = [], True
            catalogue.append(entry)
    file.parent.mkdir(parents=True, exist_ok=True)
    catalogue.save(str(file))
    catalogue.save_as_mofile(str(file.with_suffix(".mo")))
    return catalogue


def _new_catalogue(language: str) -> polib.POFile:
    catalogue = polib.POFile()
    catalogue.metadata = {
        "Project-Id-Version": "Coursepath",
        "Language": language,
        "MIME-Version": "1.0",
        "Content-Type": "text/plain; charset=UTF-8",
        "Content-Transfer-Encoding": "8bit",
        "Plural-Forms": "nplurals=2; plural=(n != 1);",
    }
    return catalogue


def _new_entry(message: Message) -> polib.POEntry:
    entry = polib.POEntry(msgid=message.text, msgctxt=message.context or None)
    if message.plural:
        entry.msgid_plural, entry.msgstr_plural = message.plural, {0: "", 1: ""}
    return entry
