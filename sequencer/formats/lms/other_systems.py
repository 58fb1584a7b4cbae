"""Recognises the exports of systems that Coursepath does not read, and says what to give instead."""

import re
from collections.abc import Collection
from typing import NoReturn
from xml.etree.ElementTree import Element

from sequencer.curriculum.findings import Finding, InvalidInput, phrase

_OPEN_EDX_INDEX = re.compile(r"(?:[^/]+/){0,2}course\.xml")
_MOODLE_FILE = re.compile(r".*/(?:inforef|section|module)\.xml")
_USE_A_SPREADSHEET = phrase("List its units in a spreadsheet, and import that.")


def refuse_if_blackboard(manifest: Element) -> None:
    """Refuse Blackboard's own kind of export, whose outline mixes menus and tools with the content."""
    types = {resource.get("type", "") for resource in manifest.iter("resource")}
    titles = {title.text for title in manifest.iter("title")}
    has_namespace = any("blackboard.com/content-packaging" in value for value in manifest.attrib.values())
    if "course/x-bb-coursetoc" in types or (has_namespace and "--TOP--" in titles):
        fix = phrase("In Blackboard, export the course as a Common Cartridge, and give that file.")
        _refuse(phrase("The file is in Blackboard's own export format, which Coursepath does not read."), fix)


def refuse_if_known(names: Collection[str]) -> None:
    """Refuse an archive with no manifest and no backup's index, if its files' names show where it is from."""
    if any(map(_OPEN_EDX_INDEX.fullmatch, names)) and not any(map(_MOODLE_FILE.fullmatch, names)):
        _refuse(phrase("The file is an Open edX export, which Coursepath does not read."), _USE_A_SPREADSHEET)


def _refuse(message: str, fix: str) -> NoReturn:
    raise InvalidInput(Finding("error", message, kind="format", fix=fix))
