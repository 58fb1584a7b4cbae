"""The input for a rule, or a list of units, that shows and takes titles."""

from contextlib import suppress
from typing import Any

from django import forms
from django.utils.translation import gettext

from courses.display.part_names import PartNames
from sequencer.curriculum import limits
from sequencer.curriculum.findings import did_you_mean
from sequencer.curriculum.rules.expression import codes_in, substitute
from sequencer.curriculum.rules.text import format_rule, quote_code

from .fields import RuleField, list_text

_MAX_PROBLEMS = 5
_MAX_CANDIDATES = 8


class TitleField(forms.CharField):
    """Wraps the field for a rule or a list of codes, so that titles stand for the codes.

    Codes are still taken, and so is `own_code`, which the same form may be about to give its unit. In a list
    that `takes_groups`, a group stands for the units that it has now.
    """

    def __init__(
        self, parser: forms.Field, names: PartNames, own_code: str, *, takes_groups: bool = False
    ) -> None:
        super().__init__(required=False, widget=parser.widget, label=parser.label, help_text=parser.help_text)
        self.parser, self.names, self.own_code = parser, names, own_code
        self.is_rule = isinstance(parser, RuleField)
        self.takes_groups = takes_groups
        if takes_groups:
            self.widget.attrs["data-suggest"] = "units_and_groups"
            self.help_text = f"{self.help_text} {gettext('A group’s title stands for its units.')}"

    def text_for(self, value: Any) -> str:
        """Return what the input shows for a rule or a list of codes."""
        name_of = self.names.name_of
        if self.is_rule:
            return format_rule(value, lambda code: quote_code(name_of.get(code, code)))
        return list_text(name_of.get(code, code) for code in value)

    def clean(self, value: Any) -> Any:
        """Return the rule or the list, with codes. A title that needs quotes is understood without them."""
        text = super().clean(value)
        with suppress(forms.ValidationError):
            return self._read(text)
        return self._read(self.names.with_names_quoted(text))

    def _read(self, text: str) -> Any:
        parsed = self.parser.clean(text)
        problems: list[str] = []
        for typed in dict.fromkeys(codes_in(parsed) if self.is_rule else parsed):
            if len(problems) < _MAX_PROBLEMS and (problem := self._problem_with(typed)):
                problems.append(problem)
        if problems:
            raise forms.ValidationError(problems)
        if self.is_rule:
            return substitute(parsed, self._code_for)
        codes = []
        for code in map(self._code_for, parsed):
            if code in self.names.curriculum.group_by_code:
                members = (unit.code for unit in self.names.curriculum.units if unit.group == code)
                codes += [member for member in members if member != self.own_code]
            else:
                codes.append(code)
        return tuple(dict.fromkeys(codes))

    def _code_for(self, typed: str) -> str:
        return next(iter(self.names.codes_for(typed)), typed)

    def _problem_with(self, typed: str) -> str:
        """Say why a title or code names no single unit or group that the field takes, or return ""."""
        codes, name_of = self.names.codes_for(typed), self.names.name_of
        if len(codes) > 1:
            candidates = ", ".join(f"“{name_of[code]}”" for code in codes[:_MAX_CANDIDATES])
            message = gettext("Several have the title “%(title)s”. Type one of these: %(names)s.")
            return message % {"title": typed, "names": candidates}
        takes_groups = self.is_rule or self.takes_groups
        if codes and not takes_groups and codes[0] in self.names.curriculum.group_by_code:
            return gettext("“%(code)s” is a group. List units here.") % {"code": typed}
        if codes or typed == self.own_code:
            return ""
        hint = did_you_mean(typed[: limits.MAX_TITLE_LENGTH], [*name_of.values(), *name_of])
        message = gettext("Nothing in this course has the title or code “%(text)s”.") % {"text": typed}
        return f"{message} {hint}".strip()
