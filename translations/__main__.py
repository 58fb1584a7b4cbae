"""`make translations`: updates and compiles the catalogues, and lists what is left to translate."""

import argparse

from django.conf import settings

from .catalogues import LOCALES, update
from .extraction import collect


def main() -> None:
    """Update the catalogues that the command line names, or else all of them."""
    parser = argparse.ArgumentParser(prog="make translations", description=__doc__)
    parser.add_argument("languages", nargs="*", help="such as es or pt_BR; a new one gets an empty catalogue")
    parser.add_argument("--all", action="store_true", help="also collect the instructor's messages")
    options = parser.parse_args()
    settings.configure()
    messages = collect(only_students=not options.all)
    for language in options.languages or sorted(folder.name for folder in LOCALES.glob("*/")):
        untranslated = update(language, messages).untranslated_entries()
        print(f"{language}: {len(untranslated)} of {len(messages)} messages are left to translate.")
        for entry in untranslated[:20]:
            print(f"  {entry.msgid}")


main()
