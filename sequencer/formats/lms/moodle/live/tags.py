"""Reads the tags of a course's activities, which Moodle gives only as pages of links."""

import re
from collections import defaultdict
from typing import Any
from urllib.parse import unquote

from .client import Call, MoodleClient, MoodleError
from .replies import records_in, text_in

FUNCTIONS = ("core_tag_get_tag_cloud", "core_tag_get_tagindex_per_area")
_MAX_TAGS = 500
_MAX_PAGES = 50
_CONTEXT = re.compile(r"pluginfile\.php(?:\?file=)?/([0-9]{1,18})/course/")
_ACTIVITY_LINK = re.compile(r"/mod/\w+/view\.php\?id=([0-9]{1,18})\b")


def read_tags(client: MoodleClient, course: dict[str, Any]) -> dict[str, list[str]] | None:
    """Return each activity's tags by its id, or None if Moodle does not tell them."""
    # Tags are asked for by the course's context, whose id only shows in the address of the course's picture.
    context = _CONTEXT.search(unquote(text_in(course, "courseimage")))
    if context is None:
        return None
    where = {"ctx": int(context[1]), "rec": 1}
    cloud = client.try_call(FUNCTIONS[0], limit=_MAX_TAGS, **where)
    if not isinstance(cloud, dict):
        return None
    names = [text_in(tag, "name") for tag in records_in(cloud, "tags")[:_MAX_TAGS]]
    tags: defaultdict[str, list[str]] = defaultdict(list)
    for page in range(_MAX_PAGES):
        calls = [
            Call(FUNCTIONS[1], {"tagindex": {"tag": name, "excl": 1, "page": page, **where}})
            for name in names
        ]
        unfinished = []
        for name, reply in zip(names, client.call_many(calls), strict=True):
            if isinstance(reply, MoodleError):
                return None
            for area in records_in(reply):
                if text_in(area, "itemtype") == "course_modules":
                    for activity_id in _ACTIVITY_LINK.findall(text_in(area, "content")):
                        if name not in tags[activity_id]:
                            tags[activity_id].append(name)
                    if area.get("nextpageurl"):
                        unfinished.append(name)
        names = list(dict.fromkeys(unfinished))
    return dict(tags)
