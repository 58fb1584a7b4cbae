"""Checks and compares the text of names."""

import unicodedata


def is_one_line(text: str) -> bool:
    """Return whether the text is free of control characters, surrogates and line breaks.

    `str.isprintable` is too strict for names: it refuses the joiners and spaces of some scripts.
    """
    return not any(unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") for character in text)


def fold(name: str) -> str:
    """Return the form in which usernames and mail addresses are compared, whatever their letter case."""
    return unicodedata.normalize("NFKC", name).lower().replace("ς", "\N{GREEK SMALL LETTER SIGMA}")


def is_plain_name(text: str) -> bool:
    """Return whether the text is one line, and does not reverse the text around it."""
    overrides = {"\N{LEFT-TO-RIGHT OVERRIDE}", "\N{RIGHT-TO-LEFT OVERRIDE}"}
    return is_one_line(text) and overrides.isdisjoint(text)
