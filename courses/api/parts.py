"""A course's units, groups and rules, one at a time."""

from collections.abc import Callable, Mapping
from http import HTTPStatus
from typing import Any, ClassVar, Literal

from drf_spectacular.utils import extend_schema, extend_schema_view
from pydantic import BaseModel, Field
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from courses.services.authoring.courses import edit_course
from courses.services.locks import lock_course
from sequencer.curriculum import editing
from sequencer.curriculum.course import Curriculum
from sequencer.curriculum.fields.declaration import omitted_fields
from sequencer.curriculum.findings import Finding, InvalidInput
from sequencer.curriculum.parts import Group, Unit, with_estimate_checked
from sequencer.curriculum.rules.expression import codes_in
from sequencer.curriculum.rules.text import format_rule
from sequencer.formats.json_files.json_course import part_from_data, part_to_data

from . import files
from .courses import Adding, Discarding
from .views import ApiView, ListView, PageQuery

_TAGS = ["Units, groups and rules"]


class UnitFilter(PageQuery):
    group: str | None = None
    topic: str | None = None
    search: str = Field("", description="A part of the code or the title.")


class Units(ListView):
    queries = {"GET": UnitFilter}

    @extend_schema(summary="List units, in the author's order", responses=files.Unit, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        wanted = self.query
        units = [
            unit
            for unit in self.snapshot.curriculum.units
            if wanted.group in (None, unit.group)
            and wanted.topic in (None, *unit.topics)
            and wanted.search.casefold() in f"{unit.code}\n{unit.title}".casefold()
        ]
        return self.page_of(units, part_to_data)


class Groups(ListView):
    @extend_schema(summary="List groups", responses=files.Group, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        return self.page_of(self.snapshot.curriculum.groups, part_to_data)


class Rule(BaseModel):
    owner: str
    owner_is: Literal["unit", "group"]
    requires: str
    names: list[str] = Field(description="The codes in the rule.")

    @classmethod
    def of(cls, owner: Unit | Group) -> "Rule":
        return cls(
            owner=owner.code,
            owner_is="unit" if isinstance(owner, Unit) else "group",
            requires=format_rule(owner.requires),
            names=list(dict.fromkeys(codes_in(owner.requires))),
        )


class RuleFilter(PageQuery):
    names: str | None = Field(None, description="Only the rules that name this unit or group.")


class Rules(ListView):
    queries = {"GET": RuleFilter}

    @extend_schema(summary="List rules", responses=Rule, tags=_TAGS)
    def get(self, request: Request, **_: Any) -> Response:
        """To change one, PATCH its owner's `requires`."""
        curriculum, named = self.snapshot.curriculum, self.query.names
        owners: list[Unit | Group] = [*curriculum.groups, *curriculum.units]
        ruled = [owner for owner in owners if owner.requires and named in (None, *codes_in(owner.requires))]
        return self.page_of(ruled, Rule.of)


class _PartView(ApiView):
    """What the routes of one unit and of one group share. `kind` says which it is."""

    kind: ClassVar[type[Unit] | type[Group]]

    def parts(self) -> Mapping[str, Unit | Group]:
        curriculum = self.snapshot.curriculum
        return curriculum.unit_by_code if self.kind is Unit else curriculum.group_by_code

    def read(self) -> dict[str, Any]:
        if (code := self.kwargs["part"]) not in self.parts():
            raise NotFound(f"The course has no {self.kind.__name__.lower()} “{code}”.")
        return part_to_data(self.parts()[code])

    def get(self, request: Request, **_: Any) -> Response:
        return Response(self.read())

    def put(self, request: Request, part: str, **_: Any) -> Response:
        """A key that is left out gets its default, unless it is newer than version 0.1: that is kept."""
        given = self._given()
        if given.get("code") not in (None, part):
            message = "“code” differs from the address. To rename, use PATCH."
            raise InvalidInput(Finding("error", message, kind="invalid_field", field="code"))
        with self.changing():
            self.stored_course = lock_course(self.course)
            is_new = part not in self.parts()
            if is_new:
                saved = self._save(given | {"code": part}, None)
            else:
                stored = self.read()
                kept = {name: stored[name] for name in omitted_fields(self.kind, given) & stored.keys()}
                saved = self._save(given | {"code": part}, part, kept)
        return Response(saved, HTTPStatus.CREATED if is_new else HTTPStatus.OK)

    def patch(self, request: Request, part: str, **_: Any) -> Response:
        """Null resets a key. A new `code` renames it, and rules and progress follow."""
        given = self._given()
        with self.changing():
            self.stored_course = lock_course(self.course)
            return Response(self._save(given, part, self.read()))

    def edit(self, change: Callable[[Curriculum], Curriculum], **options: Any) -> None:
        edit_course(self.course, change, actor=self.owner, draft=True, **options)

    def _given(self) -> dict[str, Any]:
        if not isinstance(given := self.json_body(), dict):
            raise InvalidInput("The body must be an object in curly brackets.")
        return given

    def _save(
        self, given: dict[str, Any], replacing: str | None, kept: dict[str, Any] | None = None
    ) -> dict[str, Any]:
        """Store the part that `given` describes, with the stored keys in `kept` where it has none."""
        part = part_from_data(self.kind, (kept or {}) | given)
        if isinstance(part, Unit) and replacing and "estimated" not in given:
            part = with_estimate_checked(self.snapshot.curriculum.unit_by_code[replacing], part)

        def change(curriculum: Curriculum) -> Curriculum:
            if isinstance(part, Unit):
                return editing.put_unit(curriculum, part, replacing)
            return editing.put_group(curriculum, part, replacing)

        keep_finished = getattr(self.query, "keep_finished", None)
        self.edit(change, renames={replacing or part.code: part.code}, keep_finished=keep_finished)
        return part_to_data(part)


def _described(noun: str, fields: type[BaseModel], whole: type[BaseModel]) -> Any:
    """Return the decorator that describes a unit's or a group's four operations in the schema."""
    return extend_schema_view(
        get=extend_schema(summary=f"Read a {noun}", responses=whole, tags=_TAGS),
        put=extend_schema(
            summary=f"Add or replace a {noun}", request=fields, responses={200: whole, 201: whole}, tags=_TAGS
        ),
        patch=extend_schema(summary=f"Change a {noun}", request=fields, responses=whole, tags=_TAGS),
        delete=extend_schema(summary=f"Delete a {noun}", responses={204: None}, tags=_TAGS),
    )


class Deleting(Discarding):
    reconnect: bool = Field(True, description="Rules that named the unit ask for its own rule instead.")


@_described("unit", files.UnitFields, files.Unit)
class OneUnit(_PartView):
    kind = Unit
    queries = {"PUT": Adding, "DELETE": Deleting}

    def delete(self, request: Request, part: str, **_: Any) -> Response:
        with self.changing():
            self.read()
            self.edit(
                lambda curriculum: editing.remove_unit(curriculum, part, reconnect=self.query.reconnect),
                discard_progress=self.query.discard_progress,
            )
        return Response(status=HTTPStatus.NO_CONTENT)


@_described("group", files.GroupFields, files.Group)
class OneGroup(_PartView):
    kind = Group

    def delete(self, request: Request, part: str, **_: Any) -> Response:
        """Its units stay, as compulsory ones."""
        with self.changing():
            self.read()
            self.edit(lambda curriculum: editing.remove_group(curriculum, part))
        return Response(status=HTTPStatus.NO_CONTENT)
