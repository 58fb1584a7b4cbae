"""The words that people head their columns with, and the field that each stands for."""

import difflib
import re
import unicodedata
from functools import lru_cache

from sequencer.curriculum.parts import LINK_FIELDS

from .column_fields import COLUMN_FIELDS

# The fields that name other units. Each of them may fill several columns.
RULE_FIELDS = ("requires", *LINK_FIELDS)
SUBJECT_HEADERS = ("prefix", "subject", "subjectcode", "department", "dept", "sub", "subj", "coursesubject")
OFFERED_HEADERS = (
    *("offered", "offeredin", "offering", "offerings", "termoffered", "termsoffered", "offeredterms"),
    *("semesteroffered", "semestersoffered", "quarteroffered", "quartersoffered", "whenoffered", "runsin"),
    *("typicallyoffered", "termstypicallyoffered", "usuallyoffered", "availability", "available", "season"),
    *(
        "availablein",
        "termsavailable",
        "semestersavailable",
        "taughtin",
        "teachingperiod",
        "turnus",
        "oferta",
    ),
)
ID_HEADERS = ("id", "courseid", "unitid", "no", "number")

# Besides each field's own name, the best first, as `header_key` leaves them.
_NAMES = {
    "code": "coursecode unitcode modulecode lessoncode subjectcode courseid unitid lessonid activityid id "
    "identifier slug coursenumber courseno unitnumber codigo clave kurzel codice modulnummer "
    "vakcode kurskod emnekode",
    "title": "coursetitle unittitle lessontitle coursename unitname lessonname name label moduletitle "
    "modulename subjectname activityname titulo nombre nome titel titre intitule nom "
    "bezeichnung denominacion modulname modultitel denominazione vaknaam naam",
    "group": "groupcode groupname unitgroup grupo gruppe groupe",
    "kind": "groupkind grouptype",
    "choose": "pick choosecount",
    "minutes": "minute min mins duration hours hour hrs time length workload effort minutos horas duracion "
    "minuten stunden dauer duree heures",
    "difficulty": "difficultylevel dificultad schwierigkeit difficulte",
    "credits": "credit credithours credithour creditpoints creditunits ects ectscredits cr creditos "
    "crediti cfu leistungspunkte studiepunten",
    "topics": "topic tags tag keywords themes theme temas tema themen",
    "requires": "prerequisites prerequisite prereqs prereq prerequisitecourses prerequisiteunits "
    "prerequisitecodes prerequisiteids requisites requisite require dependson dependencies requirements "
    "needs prerrequisitos prerequisitos requisitos voraussetzungen prerequis prealables prerrequisito "
    "prerequisito requisito requisitosprevios correlativas seriacion voraussetzung prealable prerequisiti "
    "propedeuticita voorkennis",
    "recommended": "recommends recommendations recommendedprerequisites recommendedpreparation "
    "recommendedbefore suggested recomendado empfohlen",
    "corequisites": "corequisite coreqs coreq correquisitos correquisito corequisitos corequisito corequis",
    "together_with": "strictcorequisites strictcorequisite strictcoreqs",
    "opens": "opendate openson opensat openingdate availablefrom unlockdate unlockat releasedate "
    "startdate apertura",
    "due": "duedate dueon dueat dueby deadline enddate fechalimite entrega frist echeance",
    "url": "link weblink website webaddress enlace lien",
    "description": "coursedescription unitdescription summary descripcion beschreibung",
    "notes": "note notas",
    "excludes": "antirequisites antirequisite antireqs antireq exclusions exclusion exclude notwith "
    "excludedcourses excludedunits excludedmodules creditexclusions coursecreditexclusions preclusions "
    "preclusion prohibitions prohibitedcombinations incompatiblewith incompatible incompatibilities "
    "mutuallyexclusive mutuallyexclusivewith cannotbetakenwith incompatibilidades",
    "held_on": "sessiondate classdate lecturedate meetingdate workshopdate dateheld heldat takesplaceon",
    "hidden": "ishidden hide hiddenfromstudents oculto",
    "extra": "isextra notrequired",
    "pass_mark": "passingmark passscore passingscore passgrade passinggrade gradetopass scoretopass "
    "passpercentage passthreshold masteryscore",
    "remedy": "remedies remediation remedialunits remedial iffailed",
    "tests_out": "testout testsoutof testoutof pretestfor placesoutof exemptsfrom skipsifpassed",
    "self_marking": "selfmarked selfmark studentsmaymark",
    "after_credits": "creditstoearnfirst priorcredits creditsbefore",
    "keep_order": "keepinorder keepsorder keepitsorder",
}
# Headers with several meanings. Each takes the first of its fields that no clearer header has.
VAGUE_HEADERS = {
    "course": ("code", "title"),
    "unit": ("code", "title", "group"),
    "lesson": ("code", "title"),
    "activity": ("code", "title"),
    "asignatura": ("code", "title"),
    "cours": ("code", "title"),
    "module": ("code", "group"),
    "number": ("code",),
    "no": ("code",),
    "section": ("group",),
}
_RANKED = {
    name: (rank, field)
    for field in COLUMN_FIELDS
    for rank, name in enumerate([field.replace("_", ""), *_NAMES.get(field, "").split()])
}
# Elapsed time, which says nothing of the effort.
_LONG_TIME = re.compile(r"\((?:in )?(?:days|weeks|months|terms|semesters)\)", re.IGNORECASE)
# Words in brackets that make another field of a column, or none.
_ASIDES = (
    (("requires", "corequisites"), re.compile(r"[(\[]\W*(?:anti|exclu)"), "excludes"),
    (
        ("requires", "corequisites"),
        re.compile(r"[(\[]\W*(?:recommend|suggest|advis|soft)\w*\W*[)\]]"),
        "recommended",
    ),
    (("requires",), re.compile(r"[(\[]\W*(?:co|co-?req\w*|concurrent)\W*[)\]]"), "corequisites"),
    (("corequisites",), re.compile(r"[(\[]\W*strict"), "together_with"),
)
_ABOUT_TIME = re.compile(r"(?:estimated|est|study|total|learning|duration|time|length|workload|in)+(.+)")
_ABOUT_UNITS = re.compile(r"(?:course)?(.+?req(?:uisite)?s?)(?:course|unit|module)?(?:code|id|list)?s?")
_NUMBERED = re.compile(r"(?:first|second|third|1st|2nd|3rd|[4-9]th)?(.+?)(?:course|unit|code)?[0-9]{0,2}")
_ALTERNATIVE = re.compile(r"(?:or|alt|alternat(?:iv)?e)prereq\w*|prereq\w*(?:alt|alternat(?:iv)?e)[0-9]?")
# These are clear only with a number, as in "Pre 1".
_SHORT_FORMS = {"pre": "prerequisite", "req": "prerequisite"}
_LETTERED = re.compile(r"(.+)[ _-](?:[a-h]|i{1,3}|iv|v)", re.IGNORECASE)


def header_key(header: str) -> str:
    """Reduce a header to lower-case letters and digits, without accents or what stands in brackets."""
    bare = re.sub(r"\(.*?\)|\[.*?\]", "", header[:100])
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", bare.casefold())))


def field_key(header: str) -> str:
    """Return `header_key`, heeding brackets that change the meaning. It is empty for a column to ignore."""
    key = header_key(header)
    _, field = ranked_field(key) or (0, "")
    if (meant := _with_aside(header, field)) != field:
        return header_key(meant)
    return "" if _LONG_TIME.search(header) else key


def is_alternative(key: str) -> bool:
    """Tell whether a header's key offers a choice with the column before, as "Alt. prerequisite" does."""
    return _ALTERNATIVE.fullmatch(key) is not None


def numbered_field(header: str) -> str:
    """Return the field of a header such as "Prerequisite 2" or "Coreq B", or "" for any other."""
    header = header[:100]
    if is_alternative(header_key(header)):
        return "requires"
    lettered = _LETTERED.fullmatch(header)
    key = header_key(lettered[1] if lettered else header)
    is_numbered = lettered or re.search(r"^(?:first|second|third|[0-9])|[0-9]$", key)
    parts = _NUMBERED.fullmatch(key)
    if not is_numbered or not parts:
        return ""
    _, field = ranked_field(_SHORT_FORMS.get(parts[1], parts[1])) or (0, "")
    return _with_aside(header, field) if field in RULE_FIELDS else ""


def _with_aside(header: str, field: str) -> str:
    """Return the field that words in the header's brackets make of `field`."""
    for fields, aside, meant in _ASIDES:
        if field in fields and aside.search(header.casefold()):
            return meant
    return field


def ranked_field(key: str) -> tuple[int, str] | None:
    """Return the rank and the field of a known header, or None. A lower rank is a clearer header."""
    if key not in _RANKED and (timed := _ABOUT_TIME.fullmatch(key)):
        rank, field = _RANKED.get(timed[1], (0, ""))
        return (rank + 100, field) if field == "minutes" else None
    if key not in _RANKED and (listed := _ABOUT_UNITS.fullmatch(key)):
        rank, field = _RANKED.get(listed[1], (0, ""))
        return (rank + 100, field) if field in RULE_FIELDS else None
    return _RANKED.get(key)


@lru_cache(maxsize=1024)
def misspelt_field(key: str) -> str:
    """Return the field that `key` misspells, or "". "Antirequisites" and "Prerequisite for" are no slips."""
    if key.endswith(("for", "of", "to", "by")):
        return ""
    alike = [name for name in _RANKED if name[0] == key[:1] and abs(len(name) - len(key)) <= 2]
    close = difflib.get_close_matches(key, alike, n=1, cutoff=0.85) if len(key) > 5 else []
    return _RANKED[close[0]][1] if close else ""
