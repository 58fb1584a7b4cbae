"""Reads and writes rules as typed: `a and (b or c)`, `2 of (a, b, c)`, `MATH 101`, `"Rock and roll"`."""

import re
from collections.abc import Callable, Collection
from typing import NamedTuple, NoReturn

from sequencer.curriculum.findings import Finding, InvalidInput, did_you_mean, joined, phrase, wrong_argument
from sequencer.curriculum.limits import MAX_RULE_DEPTH

from .expression import AtLeast, Rule, all_of, any_of, at_least

_TOKEN = re.compile(r'(?P<quoted>"(?:[^"]|"")*")|(?P<mark>[(),"])|(?P<word>[^\s(),"]+)')
_OPERATORS = ("and", "or")
_EXCERPT = 20
_BREAKS = re.compile(r"[(),]|(?<!\S)(?:and|or)(?!\S)", re.IGNORECASE)
_SIGNS = re.compile(r"[\s&|+;/]+")


class RuleSyntaxError(InvalidInput):
    """Text that is no rule. `position` counts characters from 0."""

    def __init__(self, text: str, position: int, cause: str) -> None:
        self.position = position
        before, after = text[max(0, position - _EXCERPT) : position], text[position : position + _EXCERPT]
        start = "…" if position > _EXCERPT else ""
        end = "…" if position + _EXCERPT < len(text) else ""
        place = phrase(
            "At character {number}: {excerpt}", number=position + 1, excerpt=f"{start}{before}▸{after}{end}"
        )
        super().__init__(Finding("error", joined(" ", [cause, place]), kind="rule_syntax"))


class _RuleToken(NamedTuple):
    kind: str  # "word", "quoted", "and", "or", "(", ")", ",", '"' or "end"
    text: str
    position: int


def _tokens(text: str) -> list[_RuleToken]:
    """Split the text into tokens, with an "end" token last."""
    tokens = []
    for match in _TOKEN.finditer(text):
        kind = match.lastgroup or ""
        if kind == "mark" or match[0].lower() in _OPERATORS:
            kind = match[0].lower()
        tokens.append(_RuleToken(kind, match[0], match.start()))
    return [*tokens, _RuleToken("end", "", len(text))]


class _RuleParser:
    """A recursive descent parser for one rule. `depth` counts the brackets that are open."""

    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = _tokens(text)
        self.index = 0

    @property
    def token(self) -> _RuleToken:
        return self.tokens[self.index]

    def take(self) -> _RuleToken:
        """Return the current token, and move to the next."""
        self.index += 1
        return self.tokens[self.index - 1]

    def fail(self, cause: str, token: _RuleToken | None = None) -> NoReturn:
        """Raise a syntax error at that token, or at the current one."""
        token = token or self.token
        if token.kind == '"':
            cause = phrase("This quotation mark is never closed.")
        raise RuleSyntaxError(self.text, token.position, cause)

    def whole(self) -> "Rule | None":
        """Parse all of the text. Return None if it is blank."""
        if self.token.kind == "end":
            return None
        rule = self.expression(0)
        if self.token.kind == ")":
            self.fail(phrase("This bracket closes nothing."))
        if self.token.kind != "end":
            self.fail_for_operator()
        return rule

    def fail_for_operator(self) -> NoReturn:
        """Raise the syntax error for a token that stands where "and" or "or" should."""
        if self.token.kind == ",":
            self.fail(phrase("A comma does not say whether all or one is needed: write “and” or “or”."))
        self.fail(phrase("“and” or “or” is missing. A code that contains a bracket goes in double quotes."))

    def expression(self, depth: int) -> "Rule | None":
        """Parse operands that are joined by "and" alone, or by "or" alone."""
        parts = [self.operand(depth)]
        operator = self.token.kind
        while self.token.kind in _OPERATORS:
            if self.token.kind != operator:
                self.fail(
                    phrase("Mixing “and” with “or” is ambiguous: add brackets, as in “a and (b or c)”.")
                )
            self.take()
            parts.append(self.operand(depth))
        return any_of(parts) if operator == "or" else all_of(parts)

    def operand(self, depth: int) -> "Rule | None":
        """Parse a code, an expression in brackets, or "N of (...)"."""
        if self.token.kind == "(":
            return self.bracketed(depth, listed=False)[0]
        if self.token.kind == "quoted":
            token = self.take()
            code = token.text[1:-1].replace('""', '"').strip()
            if not code:
                self.fail(phrase("This code is empty."), token)
            return code
        first = self.token
        words = []
        while self.token.kind == "word":
            words.append(self.take().text)
        if not words:
            self.fail(phrase("A unit or group code is missing."))
        if len(words) >= 2 and words[0].isdecimal() and words[1].lower() == "of":
            if len(words) > 2 or self.token.kind != "(":
                self.fail(phrase("“N of” needs a list in brackets, as in “2 of (a, b, c)”."), first)
            return self.counted(first, depth)
        return " ".join(words)

    def counted(self, number: _RuleToken, depth: int) -> "Rule | None":
        """Parse the list that follows "N of"."""
        parts = self.bracketed(depth, listed=True)
        if len(set(parts)) < len(parts):
            self.fail(phrase("This list names the same thing twice."), number)
        if len(number.text) > 9 or not 1 <= int(number.text) <= len(parts):
            self.fail(
                phrase("The count must be from 1 to {count}, the length of its list.", count=len(parts)),
                number,
            )
        return at_least(int(number.text), parts)

    def bracketed(self, depth: int, *, listed: bool) -> list["Rule | None"]:
        """Parse one expression in brackets or, with `listed`, several with commas between them."""
        if depth >= MAX_RULE_DEPTH:
            self.fail(
                phrase("A rule may be nested at most {max_rule_depth} deep.", max_rule_depth=MAX_RULE_DEPTH)
            )
        opening = self.take()
        parts = [self.expression(depth + 1)]
        while listed and self.token.kind == ",":
            self.take()
            parts.append(self.expression(depth + 1))
        if self.token.kind == "end":
            self.fail(phrase("This bracket is never closed."), opening)
        if self.token.kind != ")":
            self.fail_for_operator()
        self.take()
        return parts


def parse_rule(text: str) -> "Rule | None":
    """Read a prerequisite rule from text, for a unit's or a group's `requires`.

    Args:
        text: Codes of units or groups, joined as in `a and (b or c)` or `2 of (a, b, c)`. Mixing "and" with
            "or" takes brackets. A code that holds a bracket, a comma or one of those words goes in double
            quotes. Whether the codes exist is checked later, by the `Curriculum` that gets the rule.

    Returns:
        The rule, or None for blank text. The rule for a single code is that code.

    Raises:
        InvalidInput: `text` is not a string, or is not a rule. The message then shows where it goes wrong.
    """
    if not isinstance(text, str):
        raise wrong_argument("text", text, "a string", "Write the rule out, as in 'a and (b or c)'.")
    return _RuleParser(text).whole()


def quote_code(code: str) -> str:
    """Return the code as it must be typed in a rule, in double quotes if it needs them."""
    words = code.split()
    is_bare = (
        " ".join(words) == code
        and not re.search(r'[(),"]', code)
        and not any(word.lower() in (*_OPERATORS, "of") for word in words)
    )
    return code if is_bare else '"' + code.replace('"', '""') + '"'


def operand_hint(operand: str, known: Collection[str]) -> str:
    """Return a sentence on what was probably meant by an operand that is no known code, or ""."""
    for code in known:
        if operand in code and operand in map(str.strip, _BREAKS.split(code)):
            return phrase(
                "For the code “{code}”, type it in double quotes: {other_code}.",
                code=code,
                other_code=quote_code(code),
            )
    words = [word for word in _SIGNS.split(operand) if word]
    if len(words) > 1 and all(word in known for word in words):
        return phrase("Join codes with the words “and” or “or”.")
    if len(words) > 1 and words[0].lower() == "not" and " ".join(words[1:]) in known:
        return phrase("A rule has no “not”: it can only ask for units.")
    return did_you_mean(operand, known)


def format_rule(rule: "Rule | None", name: Callable[[str], str] = quote_code) -> str:
    """Return the rule as text. With the default `name`, `parse_rule` reads it back."""
    if rule is None:
        return ""
    if isinstance(rule, str):
        return name(rule)
    if not _is_chain(rule):
        return f"{rule.count} of ({', '.join(format_rule(part, name) for part in rule.parts)})"
    operands = []
    for part in rule.parts:
        text = format_rule(part, name)
        operands.append(f"({text})" if _is_chain(part) else text)
    operator = " and " if rule.needs_all else " or "
    return operator.join(operands)


def _is_chain(rule: Rule) -> bool:
    """Return whether the rule is written with "and" or "or", and so needs brackets inside another."""
    return isinstance(rule, AtLeast) and (rule.needs_all or rule.count == 1)
