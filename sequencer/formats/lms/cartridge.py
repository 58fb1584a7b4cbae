"""Reads a package that has an IMS manifest: Common Cartridge 1.0 to 1.3, SCORM, or Brightspace's export.

Each top folder of its outline is a module.
"""

from collections import Counter
from collections.abc import Iterator
from xml.etree.ElementTree import Element

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_RULE_REFERENCES, MAX_UNITS
from sequencer.curriculum.rules.expression import all_of, codes_in
from sequencer.formats.estimates import Work, WorkKind
from sequencer.formats.untrusted.archive import folder_of
from sequencer.formats.untrusted.import_log import ImportLog, quoted
from sequencer.formats.untrusted.opened_file import OpenedFile
from sequencer.formats.untrusted.safe_xml import text_at
from sequencer.formats.untrusted.size_limits import check_count

from .canvas.modules import read_canvas
from .cartridge_files import MANIFEST, CartridgeFiles
from .moodle.backup import BACKUP_INDEX
from .other_systems import refuse_if_blackboard
from .outline import (
    Item,
    LmsOutline,
    Module,
    Unenforced,
    earliest,
    latest,
    number_in,
    percentage,
    read_moment,
)
from .rich_text import short_description, word_count
from .scorm import scorm_rule

# By the start of a resource's type.
_WORK_KINDS: dict[str, WorkKind] = {
    "imswl": "link",
    "imsdt": "discussion",
    "imsqti": "quiz",
    "assignment": "assignment",
    "webcontent": "file",
}
# By the `type` in the address of a link to one of Brightspace's tools.
_BRIGHTSPACE_KINDS: dict[str, WorkKind] = {
    "quiz": "quiz",
    "dropbox": "assignment",
    "discuss": "discussion",
    "survey": "survey",
}


def is_cartridge(file: OpenedFile) -> bool:
    """Return whether the file is a zip archive with a cartridge's manifest, and is not a Moodle backup."""
    if file.zip is None or BACKUP_INDEX in file.zip.entries:
        return False
    return folder_of(MANIFEST, file.zip.entries) is not None


def read_cartridge(file: OpenedFile) -> LmsOutline:
    """Read a file that `is_cartridge` accepts. Canvas's own modules are preferred to the outline."""
    assert file.zip is not None
    files = CartridgeFiles(file.zip)
    refuse_if_blackboard(files.manifest)
    titles = files.manifest.iterfind("metadata/lom/general/title/*")
    title = next((text_at(element, ".") for element in titles), "")
    modules = files.tree("course_settings/module_meta.xml")
    if modules is not None and modules.find("module") is not None:
        return read_canvas(files, modules, title)
    return _ManifestReader(files).outline(title)


def _attribute(element: Element | None, name: str) -> str:
    """Return an attribute's value, whatever its namespace prefix and letter case, or ""."""
    for key, value in () if element is None else element.items():
        if key.rpartition(":")[2].lower() == name:
            return value.strip()
    return ""


def _default_organization(manifest: Element) -> Element | None:
    """Return the outline that the manifest marks as the default, or else its first, or None."""
    organizations = manifest.find("organizations")
    if organizations is None:
        return None
    found = organizations.findall("organization")
    for outline in found:
        if outline.get("identifier") == organizations.get("default"):
            return outline
    return found[0] if found else None


class _ManifestReader:
    """Reads the tree of items in a manifest. What is said of a folder holds for all that is in it."""

    def __init__(self, files: CartridgeFiles) -> None:
        self.files = files
        resources = files.resources.values()
        self.is_brightspace = any(_attribute(resource, "material_type") for resource in resources) or (
            files.manifest.get("identifier", "").startswith("D2L_")
            and any("desire2learn.com/xsd/d2lcp" in value for value in files.manifest.attrib.values())
        )
        self.log = ImportLog()
        self.uses = Counter[str]()
        self.work: dict[str, Work] = {}

    def outline(self, title: str) -> LmsOutline:
        organization = _default_organization(self.files.manifest)
        tops = self.tops(organization)
        check_count(
            sum(self.has_content(entry) for top in tops for entry in top.iter("item")), MAX_UNITS, "units"
        )
        found = [chain for top in tops for chain in self.chains((top,))]
        folders = dict.fromkeys(chain[0] for chain in found if not self.has_content(chain[0]))
        modules = {top: Module(self.code_of(top, "module"), text_at(top, "title")) for top in folders}
        items = [self.item(chain, modules.get(chain[0])) for chain in found]

        unit_fields = ["hidden"]
        if self.files.manifest.find(".//prerequisites") is not None:
            self.add_prerequisites(found, items)
            unit_fields.append("requires")
        if any(item.pass_mark for item in items):
            unit_fields.append("pass_mark")
        if self.files.manifest.find(".//preConditionRule") is not None:
            self.log.warn(
                phrase("The package has SCORM 2004 sequencing rules, which are not read."), "unread_rule"
            )
        if self.is_brightspace:
            unit_fields += ["opens", "due", "description"]
            message = phrase(
                "Release conditions, and dates inside Brightspace's quizzes and assignments, are not read."
            )
            self.log.warn(message, "unread_rule", phrase("Add those that matter after the import."))
        return LmsOutline(
            "cartridge",
            title or text_at(organization, "title"),
            list(modules.values()),
            items,
            unit_fields=tuple(unit_fields),
            warnings=self.log.warnings,
        )

    def has_content(self, element: Element) -> bool:
        """Return False for a folder or a heading. In Brightspace, those have a resource too."""
        reference = element.get("identifierref", "")
        if self.is_brightspace:
            material = _attribute(self.files.resources.get(reference), "material_type")
            return material != "contentmodule" and element.find("item") is None
        return bool(reference)

    def tops(self, organization: Element | None) -> list[Element]:
        """Return the top items, without the one root item in which the standard wraps them."""
        tops = [] if organization is None else organization.findall("item")
        if len(tops) == 1 and not tops[0].get("identifierref"):
            children = tops[0].findall("item")
            if not text_at(tops[0], "title") or all(child.find("item") is not None for child in children):
                return children
        return tops

    def chains(self, chain: tuple[Element, ...]) -> Iterator[tuple[Element, ...]]:
        """Yield each item with content from the chain's last one down, after the items that hold it."""
        if self.has_content(chain[-1]):
            yield chain
        for child in chain[-1].findall("item"):
            yield from self.chains((*chain, child))

    def code_of(self, element: Element, fallback: str) -> str:
        """Return the element's identifier as a code, numbered if it was used before."""
        code = " ".join(element.get("identifier", "").split()) or fallback
        self.uses[code] += 1
        return code if self.uses[code] == 1 else f"{code} ({self.uses[code]})"

    def item(self, chain: tuple[Element, ...], module: Module | None) -> Item:
        entry = chain[-1]
        reference = entry.get("identifierref", "")
        resource = self.files.resources.get(reference)
        if reference not in self.work:
            self.work[reference] = self.work_of(reference)
        item = Item(
            self.code_of(entry, "item"),
            text_at(entry, "title"),
            is_hidden=_is_for_teachers(resource),
            module=module.code if module else None,
            activity_kind=self.work[reference].kind,
            url=self.files.link_of(reference),
            pass_mark=percentage(number_in(text_at(entry, "masteryscore")), 100),
            work=self.work[reference],
        )
        item.is_hidden |= any(_attribute(element, "isvisible").lower() in ("false", "0") for element in chain)
        if self.is_brightspace:
            self.add_brightspace_values(item, chain)
        if not item.url:
            item.path = ""  # It has no known page of its own, so it links to the course's.
        return item

    def work_of(self, reference: str) -> Work:
        resource = self.files.resources.get(reference)
        if _attribute(resource, "scormtype") == "sco":
            return Work("lesson")
        if _attribute(resource, "material_type") == "contentlink":
            address = _attribute(resource, "href").lower()
            kinds = (kind for tool, kind in _BRIGHTSPACE_KINDS.items() if f"type={tool}" in address)
            return Work(next(kinds, "link"))
        if markup := self.files.markup_of(reference):
            return Work("page", word_count(markup))
        resource_type = _attribute(resource, "type")
        return Work(
            next((kind for start, kind in _WORK_KINDS.items() if resource_type.startswith(start)), "other")
        )

    def add_brightspace_values(self, item: Item, chain: tuple[Element, ...]) -> None:
        item.description = short_description(_attribute(chain[-1], "description"))
        address = self.files.main_path_of(chain[-1].get("identifierref", ""))
        if address.lower().startswith(("http://", "https://")):
            item.url = address
        for element in chain:
            opens = read_moment(_attribute(element, "date_start"), item.title, self.log)
            closes = read_moment(_attribute(element, "date_end"), item.title, self.log, is_end=True)
            item.opens, item.closes = latest(item.opens, opens), earliest(item.closes, closes)
            item.due = (
                read_moment(_attribute(element, "date_due"), item.title, self.log, is_end=True) or item.due
            )

    def add_prerequisites(self, chains: list[tuple[Element, ...]], items: list[Item]) -> None:
        """Give each item its SCORM prerequisites and those of its folders. A folder means all its items."""
        members: dict[str, list[str]] = {}
        for chain, item in zip(chains, items, strict=True):
            for element in chain:
                if element is chain[-1] or not self.has_content(element):
                    members.setdefault(element.get("identifier", ""), []).append(item.code)
        meanings = {identifier: all_of(codes) for identifier, codes in members.items()}
        elements = {element for chain in chains for element in chain}
        scripts = {element: text_at(element, "prerequisites") for element in elements}
        rules = {script: scorm_rule(script, meanings) for script in set(scripts.values())}
        references = 0
        for chain, item in zip(chains, items, strict=True):
            for script in filter(None, map(scripts.get, chain)):
                if rules[script] is None:
                    item.unenforced.append(Unenforced(f"the prerequisites {quoted(script)}"))
                item.requires = all_of([item.requires, rules[script]])
            references += sum(1 for _ in codes_in(item.requires))
            check_count(references, MAX_RULE_REFERENCES, "rule references")


def _is_for_teachers(resource: Element | None) -> bool:
    """Return whether a resource names the roles that it is meant for, and learners are not among them."""
    found = [] if resource is None else resource.findall("metadata//intendedEndUserRole/value")
    roles = {text_at(role, ".").lower() for role in found}
    return bool(roles) and not roles & {"learner", "student"}
