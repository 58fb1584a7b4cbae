"""Writes a path as a Common Cartridge 1.1: web links in the path's order, in one module or one a term."""

import hashlib
import io
import re
import zipfile
from collections.abc import Callable, Sequence
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.findings import InvalidInput, phrase
from sequencer.curriculum.parts import Unit
from sequencer.curriculum.plan import Plan

_PACKAGE = "http://www.imsglobal.org/xsd/imsccv1p1/imscp_v1p1"
_METADATA = "http://ltsc.ieee.org/xsd/imsccv1p1/LOM/manifest"
_WEB_LINK = "http://www.imsglobal.org/xsd/imsccv1p1/imswl_v1p1"
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")
_WEB_ADDRESS = re.compile(r"https?://\S+", re.IGNORECASE)


def write_path_cartridge(
    curriculum: Curriculum, plan: Plan, link_of: Callable[[str], str] | None = None, *, title: str = ""
) -> bytes:
    """Write a plan as a cartridge that an LMS can import.

    Each link leads to its unit's `url`, or else to the address that `link_of` gives for its code. A unit that
    the course has lost since the plan was made is left out.
    """
    units = [curriculum.unit_by_code[code] for code in plan.order if code in curriculum.unit_by_code]
    files = {"imsmanifest.xml": _manifest(curriculum, plan, units, title or curriculum.title or "Path")}
    for unit in units:
        link = Element("webLink", xmlns=_WEB_LINK)
        _add_text(link, "title", unit.name)
        SubElement(link, "url", href=_NOT_XML.sub("", _address(unit, link_of)), target="_blank")
        files[f"{_identifier('link', curriculum.code, unit.code)}.xml"] = link
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, root in files.items():
            indent(root)
            xml = tostring(root, encoding="UTF-8", xml_declaration=True)
            archive.writestr(zipfile.ZipInfo(name), xml, zipfile.ZIP_DEFLATED)
    return data.getvalue()


def _address(unit: Unit, link_of: Callable[[str], str] | None) -> str:
    if _WEB_ADDRESS.match(unit.url):
        return unit.url
    if link_of is None:
        raise InvalidInput(
            phrase("Unit “{unit}” has no web address to link to. Give it a “url”.", unit=unit.code)
        )
    return link_of(unit.code)


def _identifier(kind: str, *codes: str) -> str:
    """Return a valid XML name that is the same in every export, so that an LMS updates its earlier import."""
    return f"{kind}_{hashlib.sha256(repr(codes).encode()).hexdigest()[:24]}"


def _add_text(parent: Element, tag: str, text: str) -> None:
    """Add a child element that holds text, without the characters that XML forbids."""
    SubElement(parent, tag).text = _NOT_XML.sub(" ", text)


def _manifest(curriculum: Curriculum, plan: Plan, units: Sequence[Unit], title: str) -> Element:
    """Build imsmanifest.xml, with one item and one web-link resource for each unit."""
    manifest = Element("manifest", xmlns=_PACKAGE, identifier=_identifier("path", curriculum.code))
    metadata = SubElement(manifest, "metadata")
    _add_text(metadata, "schema", "IMS Common Cartridge")
    _add_text(metadata, "schemaversion", "1.1.0")
    general = SubElement(SubElement(metadata, "lom", xmlns=_METADATA), "general")
    _add_text(SubElement(general, "title"), "string", title)
    organizations, resources = SubElement(manifest, "organizations"), SubElement(manifest, "resources")
    outline = SubElement(organizations, "organization", identifier="outline", structure="rooted-hierarchy")
    root = SubElement(outline, "item", identifier="root")
    modules: dict[int | None, Element] = {}
    if not plan.terms:
        modules[None] = SubElement(root, "item", identifier=_identifier("module", curriculum.code))
        _add_text(modules[None], "title", title)
    term_of = {step.code: step.term for step in plan.steps}
    for term in plan.terms:
        if term.number in term_of.values():
            identifier = _identifier("module", curriculum.code, str(term.number))
            modules[term.number] = SubElement(root, "item", identifier=identifier)
            _add_text(modules[term.number], "title", f"Term {term.number}: {term.name}".removesuffix(": "))
    for unit in units:
        module = modules.get(term_of[unit.code], root)
        link = _identifier("link", curriculum.code, unit.code)
        item = _identifier("item", curriculum.code, unit.code)
        _add_text(SubElement(module, "item", identifier=item, identifierref=link), "title", unit.name)
        resource = SubElement(resources, "resource", identifier=link, type="imswl_xmlv1p1")
        SubElement(resource, "file", href=f"{link}.xml")
    return manifest
