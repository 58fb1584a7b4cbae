"""Reads Canvas's modules: what completes each, what it waits for, and in which order it is taken."""

from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from xml.etree.ElementTree import Element

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_GROUPS, MAX_RULE_REFERENCES, MAX_UNITS
from sequencer.curriculum.rules.expression import Rule, all_of, any_of, codes_in
from sequencer.formats.lms.cartridge_files import CartridgeFiles
from sequencer.formats.lms.outline import Item, LmsOutline, Module, Unenforced, latest, read_moment
from sequencer.formats.untrusted.import_log import ImportLog, listing, quoted
from sequencer.formats.untrusted.safe_xml import text_at
from sequencer.formats.untrusted.size_limits import check_count

from .items import ItemReader
from .time_zones import zone_named


@dataclass
class _CanvasModule:
    """A module with its items. `required` are those that a requirement names, and every student gets."""

    element: Element
    module: Module
    items: list[Item]
    required: list[Item]

    @cached_property
    def has_requirements(self) -> bool:
        """Whether it asks anything of students. An unpublished item of a published module does not count."""
        return any(self.module.is_hidden or not item.is_hidden for item in self.required)

    @property
    def needs_one(self) -> bool:
        return text_at(self.element, "requirement_count") == "1"

    def completion_rule(self) -> "Rule | None":
        """Return what completes the module once it is unlocked. Without requirements, that is nothing."""
        if not self.has_requirements:
            return None
        if self.needs_one or len(self.required) == 1:
            return any_of(item.code for item in self.required)
        return self.module.code  # Its other items are extra, so the group does not wait for them.


def read_canvas(files: CartridgeFiles, meta: Element, title: str) -> LmsOutline:
    """Read a course from `meta`, the root of Canvas's module_meta.xml."""
    log = ImportLog()
    elements = _in_order(meta.findall("module"))
    check_count(len(elements), MAX_GROUPS, "groups")
    check_count(sum(len(_unit_entries(element)) for element in elements), MAX_UNITS, "units")
    reader = ItemReader(files, log)
    modules = [_read_module(element, number, reader) for number, element in enumerate(elements, 1)]
    _add_prerequisites(modules)

    settings = files.tree("course_settings/course_settings.xml")
    zone_name = text_at(settings, "time_zone")
    zone = zone_named(zone_name) if zone_name else None
    if zone_name and zone is None:
        log.warn(
            phrase(
                "The export names a time zone that is not known: {zone_name}.", zone_name=quoted(zone_name)
            ),
            "unread_date",
        )
    context = files.side_tree("course_settings/context.xml")
    domain, course_id = text_at(context, "canvas_domain"), text_at(context, "course_id")
    return LmsOutline(
        "canvas",
        title or text_at(settings, "title"),
        [read.module for read in modules],
        [item for read in modules for item in read.items],
        unit_fields=("requires", "opens", "due", "description", "hidden", "extra", "pass_mark"),
        group_fields=("requires", "kind", "choose"),
        timezone=zone,
        address=f"https://{domain}/courses/{course_id}" if domain and course_id else None,
        warnings=(*files.side_files.warnings(), *log.warnings),
    )


def _in_order(elements: list[Element]) -> list[Element]:
    """Return the elements that are not deleted, sorted by position if they all have one."""
    kept = [element for element in elements if text_at(element, "workflow_state") != "deleted"]
    with suppress(ValueError):
        return sorted(kept, key=lambda element: int(text_at(element, "position")))
    return kept


def _requirements(module: Element) -> dict[str, Element]:
    """Return a module's completion requirements, by the item that each is about."""
    found = module.iterfind("completionRequirements/completionRequirement")
    return {text_at(requirement, "identifierref"): requirement for requirement in found}


def _unit_entries(module: Element) -> list[Element]:
    """Return the items of a module that become units: all but the headings that nothing requires."""
    required = _requirements(module)
    return [
        entry
        for entry in _in_order(module.findall("items/item"))
        if text_at(entry, "content_type") != "ContextModuleSubHeader" or entry.get("identifier") in required
    ]


def _read_module(element: Element, number: int, reader: ItemReader) -> _CanvasModule:
    """Read one module with its items, but not yet their rules.

    Where a module has requirements, its other items are extra. One with none tracks nothing.
    """
    title = text_at(element, "title")
    module = Module(
        element.get("identifier") or f"module {number}",
        title,
        is_hidden=text_at(element, "workflow_state") == "unpublished",
        opens=read_moment(text_at(element, "unlock_at"), title, reader.log),
    )
    requirements = _requirements(element)
    items = []
    for place, entry in enumerate(_unit_entries(element), 1):
        code = entry.get("identifier") or f"{module.code} item {place}"
        item = reader.read(entry, code, requirements.get(code))
        item.module = module.code
        items.append(item)
    required = [item for item in items if item.code in requirements and not item.is_extra]
    read = _CanvasModule(element, module, items, required)
    if read.has_requirements:
        for item in items:
            item.is_extra |= item.code not in requirements
    # Only requirements block, also under sequential progress. A lone item has nothing to block.
    is_sequential = text_at(element, "require_sequential_progress").lower() == "true"
    if read.has_requirements and read.needs_one:
        module.kind, module.choose = "optional", 1
    elif is_sequential and (read.has_requirements or len(items) == 1):
        module.kind = "ordered"
    return read


def _add_prerequisites(modules: list[_CanvasModule]) -> None:
    """Set each module's rule from its prerequisite modules. Canvas ignores an unpublished one.

    A module without requirements is complete as soon as it is unlocked, so it passes on its own locks.
    """
    by_code = {read.module.code: read for read in modules}
    completed = {code: read.completion_rule() for code, read in by_code.items()}
    references = 0
    for read in modules:
        module = read.module
        parts, missing = {}, []
        for prerequisite in read.element.iterfind("prerequisites/prerequisite"):
            code = text_at(prerequisite, "identifierref")
            earlier = by_code.get(code)
            if earlier is None:
                missing.append(text_at(prerequisite, "title") or code)
            elif not earlier.module.is_hidden:
                parts[code] = completed[code]
                if not earlier.has_requirements:
                    module.opens = latest(module.opens, earlier.module.opens)
        if missing:
            words = f"the prerequisite {listing(missing)}, which is not in the archive"
            module.unenforced.append(Unenforced(words))
        for part in parts.values():
            references += sum(1 for _ in codes_in(part))
        check_count(references, MAX_RULE_REFERENCES, "rule references")
        module.requires = all_of(parts.values())
        if not read.has_requirements:
            completed[module.code] = module.requires
