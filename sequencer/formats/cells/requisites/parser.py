"""Parses one statement of needs, such as "MATH 100 and one of PHYS 111, PHYS 112", into a tree.

It is a recursive-descent parser. A rule is split first at ";", then at commas, then at "and" and "or", and
last at "/", so "A/B; C" is "(A or B) and C". Where it can be read in two ways, the tree asks for the least.
"""

from collections.abc import Callable
from typing import NamedTuple

from sequencer.curriculum.findings import phrase
from sequencer.curriculum.limits import MAX_RULE_DEPTH
from sequencer.formats.untrusted.size_limits import refuse_past_limit

from .enforcement import Combination, Need
from .result import Reading
from .tokens import CONNECTIVES, DEPTH_CHANGE, LIST_STARTS, NAMES, WORDINGS, Token, joined, outline
from .vocabulary import CONDITIONAL, EQUIVALENT

_OPERANDS = (*NAMES, *WORDINGS, "nothing")


class _Phrase(NamedTuple):
    """The result of parsing one phrase. It has no `need` if it is empty."""

    need: "Need | None"
    connective: str = ""  # the connective that made it, if it is a chain without brackets
    waiver: Token | None = None  # the "or equivalent" or "or consent" that it ends in

    @property
    def kind(self) -> str:
        """Return the kind of its token, if it is only one."""
        return self.need.kind if isinstance(self.need, Token) else ""


def parse_needs(tokens: list[Token], reading: Reading) -> "Need | None":
    """Parse a statement whose phrases have been read. Its doubts and remainders are added to `reading`."""
    return _Parser(tokens, reading).whole()


def _combined(count: int, phrases: list[_Phrase]) -> "Need | None":
    needs = tuple(stretch.need for stretch in phrases if stretch.need)
    if len(needs) < 2:
        return needs[0] if needs else None
    return Combination(min(count, len(needs)), needs)


def _with_a_say(phrases: list[_Phrase], connectives: list[str]) -> list[tuple[str, _Phrase]]:
    """Pair each phrase with the connective before it, without those that have no say in how the rest join.

    So "A and B or equivalent" and "A or B and junior standing" are not ambiguous.
    """
    kept = []
    carried = ""
    for before, stretch, after in zip(["", *connectives], phrases, [*connectives, ""], strict=True):
        if isinstance(stretch.need, Token) and stretch.kind == "waiver":
            # In "A or consent and B", the "or" is still needed between A and B.
            if before == "or" and after == "and" and not EQUIVALENT.search(stretch.need.text):
                carried = "or"
        elif stretch.need is None:
            carried = carried or before
        elif stretch.kind != "status" or "or" in (before, after):
            kept.append((carried or before, stretch))
            carried = ""
    return kept


class _Parser:
    """A parser for one statement. `at` is the position of the next token."""

    def __init__(self, tokens: list[Token], reading: Reading) -> None:
        self.tokens, self.reading = tokens, reading
        self.at = self.depth = 0

    def kind(self, ahead: int = 0) -> str:
        """Return the kind of the next token, or of one further ahead. Past the last, it is "end"."""
        return self.tokens[self.at + ahead].kind if self.at + ahead < len(self.tokens) else "end"

    def take(self) -> Token:
        """Consume the next token, and return it."""
        self.at += 1
        return self.tokens[self.at - 1]

    def skip(self, *kinds: str) -> str:
        """Pass over tokens of these kinds, and return the last one's kind, or "" if there was none."""
        kind = ""
        while self.kind() in kinds:
            kind = self.take().kind
        return kind

    def skip_one(self, kind: str) -> None:
        """Pass over the next token if it is of this kind."""
        if self.kind() == kind:
            self.at += 1

    def whole(self) -> "Need | None":
        """Parse all the tokens. A closing bracket that was never opened only separates two phrases."""
        phrases, connectives = [self.clauses()], []
        while self.skip("close"):
            connectives.append("or" if self.skip(*CONNECTIVES) == "or" else "and")
            phrases.append(self.clauses())
        return self.joined(phrases, connectives).need

    def clauses(self) -> _Phrase:
        """Parse clauses between semicolons or full stops, each of which is a list with commas."""
        return self.listed("stop", lambda: self.listed("comma", self.chain))

    def listed(self, mark: str, read_phrase: Callable[[], _Phrase]) -> _Phrase:
        """Parse phrases that tokens of the kind `mark` separate."""
        phrases, connectives = [read_phrase()], []
        while self.skip(mark):
            connectives.append(self.skip("and", "or"))
            phrases.append(read_phrase())
        if mark == "comma":
            connectives = self.commas_read(phrases, connectives)
        return self.joined(phrases, connectives)

    def commas_read(self, phrases: list[_Phrase], connectives: list[str]) -> list[str]:
        """Return the connectives of a list with commas, which are all "or" if it may be a choice."""
        stated = [stretch for _, stretch in _with_a_say(phrases, connectives)]
        has_prose = any(stretch.kind == "prose" for stretch in stated)
        has_chains = any(stretch.connective or stretch.waiver for stretch in stated[:-1])
        if len(stated) < 2 or (has_chains and not has_prose):
            return connectives
        last, bare = phrases[-1], connectives
        waiver = last.waiver
        if isinstance(last.need, Token) and last.kind == "waiver" and connectives[-1] == "or":
            waiver, bare = last.need, connectives[:-1]
        if any(bare):
            return connectives
        ends_in_choice = stated[-1].connective == "or" and not has_chains
        if ends_in_choice or (waiver and (has_prose or EQUIVALENT.search(waiver.text))):
            self.reading.is_ambiguous = True  # "A, B or C", "A, B, or equivalent"
            return ["or"] * len(connectives)
        if waiver and not stated[-1].connective:
            # As in "A, B, or consent".
            self.reading.doubts.append(phrase("Its commas are read as “and”."))
        return connectives

    def chain(self) -> _Phrase:
        """Parse phrases joined by "and" and "or". Two with nothing between them are both required."""
        phrases, connectives = [self.alternatives()], []
        while self.kind() not in ("comma", "stop", "close", "end"):
            connectives.append(self.skip("and", "or") or "and")
            phrases.append(self.alternatives())
        return self.joined(phrases, connectives)

    def joined(self, phrases: list[_Phrase], connectives: list[str]) -> _Phrase:
        """Combine phrases by the connectives between them, with "and" binding tighter than "or".

        A bare comma means the next "and" or "or" in its list, or else "and".
        """
        if len(phrases) == 1:
            return phrases[0]
        waiver = None
        if isinstance(phrases[-1].need, Token) and phrases[-1].kind == "waiver" and connectives[-1] == "or":
            waiver = phrases[-1].need
        if "or" in connectives and any(stretch.kind == "waiver" for stretch in phrases):
            self.reading.has_other_ways = True
        kept = _with_a_say(phrases, connectives)
        if not kept:
            return next((stretch for stretch in phrases if stretch.need), phrases[0])
        if len(kept) == 1:
            return kept[0][1]._replace(waiver=waiver or kept[0][1].waiver)
        # Go from the right, so that a bare comma finds the word after it. Each "or" starts a new side.
        sides: list[list[_Phrase]] = [[]]
        meant, used = "and", set()
        for connective, stretch in reversed(kept[1:]):
            sides[-1].append(stretch)
            meant = connective or meant
            used.add(meant)
            if meant == "or":
                sides.append([])
        sides[-1].append(kept[0][1])
        if len(used) > 1:
            self.reading.is_ambiguous = True
        choices = [_Phrase(_combined(len(side), side[::-1])) for side in reversed(sides)]
        return _Phrase(_combined(1, choices), meant, waiver)

    def alternatives(self) -> _Phrase:
        """Parse "A/B/C", of which any one will do."""
        phrases = [self.operand()]
        while self.skip("slash"):
            phrases.append(self.operand())
        return self.joined(phrases, ["or"] * (len(phrases) - 1))._replace(connective="")

    def operand(self) -> _Phrase:
        """Parse one name or wording, one bracket, or one list such as "two of A, B, C"."""
        self.pass_qualifiers()
        if self.kind() in ("open", *LIST_STARTS):
            stretch = self.nested(self.bracketed if self.kind() == "open" else self.quantified)
        elif self.kind() in _OPERANDS:
            self.reading.note(self.tokens[self.at])
            stretch = self.with_asides(self.take())
        else:
            stretch = _Phrase(None)
        self.pass_qualifiers()
        return stretch._replace(connective="")

    def nested(self, read: Callable[[], _Phrase]) -> _Phrase:
        """Call `read` one level deeper, and refuse a rule that is nested past the limit."""
        self.depth += 1
        if self.depth > MAX_RULE_DEPTH:
            refuse_past_limit(phrase("A rule may be nested at most {limit} deep.", limit=MAX_RULE_DEPTH))
        stretch = read()
        self.depth -= 1
        return stretch

    def pass_qualifiers(self) -> None:
        """Pass over minimum grades and the like, which are kept as remainders."""
        while self.kind() == "qualifier":
            self.reading.note(self.take())

    def bracketed(self) -> _Phrase:
        """Parse a bracket and its content. The closing bracket may be missing."""
        self.take()
        stretch = self.clauses()
        self.skip_one("close")
        return stretch

    def quantified(self) -> _Phrase:
        """Parse a list that starts with "all of", "two of" or "either"."""
        start = self.take()
        if start.kind == "either":
            return self.either()
        self.skip("stop")
        if self.kind() == "open" and self.is_whole_list():
            self.take()
            phrases = self.bracketed_items()
        else:
            phrases = self.items(start)
        count = len(phrases) if start.kind == "all" else start.number
        if count > len(phrases):
            self.reading.unread.append(start.text)
        return _Phrase(_combined(count, phrases))

    def is_whole_list(self) -> bool:
        """Return whether the bracket ahead holds the list, and not just its first item."""
        depth, ahead = 1, 1
        while depth and self.kind(ahead) != "end":
            if depth == 1 and self.kind(ahead) in ("comma", "stop"):
                return True
            depth += DEPTH_CHANGE.get(self.kind(ahead), 0)
            ahead += 1
        return self.kind(ahead) not in ("comma", "or")

    def bracketed_items(self) -> list[_Phrase]:
        """Parse the items of a list up to its closing bracket. "A and B" is one item there."""
        phrases = []
        while self.kind() not in ("close", "end"):
            both = [self.alternatives()]
            while self.skip("and"):
                both.append(self.alternatives())
            phrases.append(self.joined(both, ["and"] * (len(both) - 1)))
            self.skip(*CONNECTIVES)
        self.skip_one("close")
        return phrases

    def items(self, start: Token) -> list[_Phrase]:
        """Parse the items of a list without brackets.

        The list ends where another starts, or at a connective that is not its own.
        """
        own = "and" if start.kind == "all" else "or"
        mark = "comma"
        phrases = [self.alternatives()]
        if self.kind() == "stop" and self.kind(1) in (*NAMES, "or", "open"):
            mark = "stop"  # "one of A; B; C"
        is_closed = False
        while True:
            before = self.at
            has_mark, connective = bool(self.skip(mark)), self.skip("and", "or")
            is_last_item = connective == "and" and own != "and" and not is_closed
            is_listed = (has_mark or self.kind() in NAMES) and not connective and not is_closed
            goes_on = connective == own or is_last_item or is_listed
            if not goes_on or self.kind() not in (*_OPERANDS, "open", "qualifier"):
                self.at = before
                return phrases
            phrases.append(self.alternatives())
            if is_last_item and phrases[-1].kind in WORDINGS:
                return phrases[:-1]  # In "one of A, B and junior standing", the last is no choice.
            # "One of A, B and C" may also mean "one of A, B, and then C".
            if is_last_item and start.number < len(phrases) - 1:
                self.reading.is_ambiguous = True
            is_closed = is_closed or bool(connective)

    def either(self) -> _Phrase:
        """Parse what follows "either", as in "either A and B or C"."""
        first = [self.alternatives()]
        connectives = []
        while self.kind() in ("comma", "and") and self.kind(1) != "or":
            connectives.append("and" if self.take().kind == "and" else "or")
            first.append(self.alternatives())
        # "Either" brackets its first side, so a mix of connectives within it is not ambiguous.
        was_ambiguous = self.reading.is_ambiguous
        sides = [self.joined(first, connectives)]
        self.reading.is_ambiguous = was_ambiguous
        while self.kind() == "or" or (self.kind() in ("comma", "stop") and self.kind(1) == "or"):
            self.skip("comma", "stop", "or")
            sides.append(self.alternatives())
        return self.joined(sides, ["or"] * (len(sides) - 1))

    def with_asides(self, token: Token) -> _Phrase:
        """Parse the brackets that follow a name, as in "MATH 100 (Calculus)" and "MATH 100 (or MATH 110)"."""
        phrases, connectives = [_Phrase(token)], []
        while self.kind() == "open" and self.kind(1) not in LIST_STARTS:
            self.take()
            if connective := self.skip("and", "or"):
                connectives.append(connective)
                phrases.append(self.nested(self.clauses))
            elif aside := self.rest_of_bracket():
                phrases[0] = self.with_aside(phrases[0], token, aside)
            self.skip_one("close")
        return self.joined(phrases, connectives)

    def with_aside(self, stretch: _Phrase, token: Token, aside: list[Token]) -> _Phrase:
        """Note a remark in brackets. One such as "for majors only" means that the name is not a need."""
        remark = joined("qualifier", aside, self.reading.text)
        if len(aside) == 1 and token.codes and remark.codes == token.codes:
            return stretch
        is_conditional = CONDITIONAL.search(outline(aside)) is not None
        if is_conditional or set(remark.codes) - set(token.codes):
            remark.kind = "prose"
        self.reading.note(remark)
        offers_choice = token.kind == "name" and remark.kind == "prose" and " or " in f" {remark.text} "
        return _Phrase(remark) if is_conditional or offers_choice else stretch

    def rest_of_bracket(self) -> list[Token]:
        """Consume and return the tokens up to the closing bracket."""
        first, depth = self.at, 0
        while self.kind() != "end" and (depth or self.kind() != "close"):
            depth += DEPTH_CHANGE.get(self.take().kind, 0)
        return self.tokens[first : self.at]
