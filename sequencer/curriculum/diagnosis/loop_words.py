"""Describes a loop: each link from one unit to the next, where that link comes from, and how to undo it."""

from collections.abc import Container

from sequencer.curriculum.rules.text import format_rule

from ..findings import Finding, as_sentence, joined, phrase
from .naming import counted, listed, named
from .needs import Need, NeedGraph

_LONGEST_RULE = 160


def describe_loop(graph: NeedGraph, loop: list[Need], reached: Container[int]) -> Finding:
    """Return the error for one loop. `loop` starts at a unit, and each need's target owns the next."""
    chains: list[list[Need]] = []
    for need in loop:
        if need.owner < graph.unit_count:
            chains.append([])
        chains[-1].append(need)
    links = [_LoopLink(graph, chain) for chain in chains]
    codes = [link.unit for link in links]
    for link in links:
        codes += link.groups
    story = joined("; ", [link.words() for link in links])
    choices = [link.other_choices(reached) for link in links[:3]]
    # The links that someone typed are likelier slips than those that a group's kind implies.
    by_blame = sorted(links, key=lambda link: link.cause in ("ordered", "prerequisite"))
    fixes = list(dict.fromkeys(link.fix() for link in by_blame))
    if len(fixes) > 3:
        fixes[3:] = [phrase("undo any other link of the loop")]
    fix = fixes[0]
    for other in fixes[1:]:
        fix = phrase("{fix}, or {other}", fix=fix, other=other)

    if not all(need.is_strict for need in loop):
        kind, message = "corequisite_clash", phrase("Corequisites clash in a loop: {story}.", story=story)
    elif len(links) > 1:
        kind, message = "loop", phrase("These units wait for each other in a loop: {story}.", story=story)
    elif len(loop) == 1 and links[0].cause == "rule":
        kind, message = (
            "self_requirement",
            phrase("{owner} requires itself, which is a loop.", owner=links[0].owner),
        )
    else:
        kind, message = "self_requirement", phrase("A unit requires itself, in a loop: {story}.", story=story)
    message = joined(" ", [message, *filter(None, choices)])
    return Finding("error", message, tuple(dict.fromkeys(codes)), kind, as_sentence(fix))


class _LoopLink:
    """The needs that lead from one unit to another, through any rules and groups between them."""

    def __init__(self, graph: NeedGraph, chain: list[Need]) -> None:
        self.graph, self.chain, self.cause = graph, chain, chain[0].cause
        self.curriculum = curriculum = graph.curriculum
        unit = curriculum.units[chain[0].owner]
        self.unit, self.owner = unit.code, named(curriculum, unit.code)
        self.target = named(curriculum, graph.nodes[chain[-1].target].code)
        self.own_group = named(curriculum, unit.group or "")
        # The group that holds the target, where the link leads through one.
        self.through = graph.nodes[chain[-1].owner].code if chain[-1].cause == "member" else ""
        self.asked_for = self.target
        if self.through:
            self.asked_for = phrase("the group {group}", group=named(curriculum, self.through))
        own = unit.group if self.cause in ("group_rule", "ordered") else None
        self.groups = [code for code in (own, self.through) if code]

    def words(self) -> str:
        """Return the clause that says why the one unit waits for the other."""
        match self.cause:
            case "ordered":
                return phrase(
                    "{owner} comes after {target} in the ordered group {group}",
                    owner=self.owner,
                    target=self.target,
                    group=self.own_group,
                )
            case "prerequisite":
                group = named(self.curriculum, self.through)
                return phrase(
                    "{owner} comes after {target}, which is in the prerequisite group {group}",
                    owner=self.owner,
                    target=self.target,
                    group=group,
                )
            case "corequisite":
                return phrase(
                    "{owner} has the corequisite {target}, which cannot come later",
                    owner=self.owner,
                    target=self.target,
                )
            case "together":
                return phrase("{owner} is taken together with {target}", owner=self.owner, target=self.target)
            case "group_rule":
                return phrase(
                    "{owner} is in the group {group}, which requires {requirement}",
                    owner=self.owner,
                    group=self.own_group,
                    requirement=self._requirement(),
                )
        return phrase("{owner} requires {requirement}", owner=self.owner, requirement=self._requirement())

    def _requirement(self) -> str:
        """Return what the rule asks for, with the group or the choice through which it leads on."""
        words = self.asked_for
        if self.through:
            group = self.curriculum.group_by_code[self.through]
            if group.choose_credits:
                words = phrase(
                    "{group}, which takes {credits} from units such as {target}",
                    group=words,
                    credits=counted(group.choose_credits, "credit"),
                    target=self.target,
                )
            elif group.choose:
                words = phrase(
                    "{group}, which takes {count} of its units, such as {target}",
                    group=words,
                    count=group.choose,
                    target=self.target,
                )
            else:
                words = phrase("{group}, which includes {target}", group=words, target=self.target)
        for need in self.chain:
            node = self.graph.nodes[need.owner]
            if node.rule and node.is_choice:
                rule = format_rule(node.rule)
                if len(rule) > _LONGEST_RULE:
                    rule = rule[:_LONGEST_RULE] + "…"
                return phrase("“{rule}”, where one choice is {choice}", rule=rule, choice=words)
        return words

    def other_choices(self, reached: Container[int]) -> str:
        """Return a sentence on why the choices on the way do not escape the loop, or "" if it has none."""
        nodes = self.graph.nodes
        if not any(nodes[need.owner].is_choice for need in self.chain):
            return ""
        stuck: dict[str, None] = {}
        for need in self.chain:
            if nodes[need.owner].is_choice:
                others = [other for other in nodes[need.owner].needs if other.target != need.target]
                for other in others:  # grows during the loop
                    if other.target not in reached and nodes[other.target].code:
                        stuck[nodes[other.target].code] = None
                    elif other.target not in reached:
                        others.extend(nodes[other.target].needs)
        if not stuck:
            return phrase("The other choices of {owner} are no way out: none is enough.", owner=self.owner)
        return phrase(
            "The other choices of {owner} are no way out: {units} cannot be reached either.",
            owner=self.owner,
            units=listed(self.curriculum, list(stuck)),
        )

    def fix(self) -> str:
        """Return the clause that says how to undo this link."""
        match self.cause:
            case "ordered":
                return phrase("change the order of the group {group}", group=self.own_group)
            case "prerequisite":
                return phrase("move {owner} into a prerequisite group", owner=self.owner)
            case "corequisite":
                return phrase(
                    "remove {target} from the corequisites of {owner}", target=self.target, owner=self.owner
                )
            case "together":
                return phrase(
                    "do not take {owner} together with {target}", owner=self.owner, target=self.target
                )
        owner = (
            phrase("the group {group}", group=self.own_group) if self.cause == "group_rule" else self.owner
        )
        if any(self.graph.nodes[need.owner].is_choice for need in self.chain):
            return phrase("give {owner} a choice outside the loop", owner=owner)
        return phrase("remove {asked_for} from the rule of {owner}", asked_for=self.asked_for, owner=owner)
