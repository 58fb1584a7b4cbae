"""Describes a loop: each link from one unit to the next, where that link comes from, and how to undo it."""

from collections.abc import Container

from sequencer.curriculum.rules.text import format_rule

from ..findings import Finding, phrase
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
    story = "; ".join(link.words() for link in links)
    choices = "".join(link.other_choices(reached) for link in links[:3])
    # The links that someone typed are likelier slips than those that a group's kind implies.
    by_blame = sorted(links, key=lambda link: link.cause in ("ordered", "prerequisite"))
    fixes = list(dict.fromkeys(link.fix() for link in by_blame))
    if len(fixes) > 3:
        fixes[3:] = ["undo any other link of the loop"]
    fix = ", or ".join(fixes) + "."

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
    return Finding("error", message + choices, tuple(dict.fromkeys(codes)), kind, fix[0].upper() + fix[1:])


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
        self.asked_for = f"the group {named(curriculum, self.through)}" if self.through else self.target
        own = unit.group if self.cause in ("group_rule", "ordered") else None
        self.groups = [code for code in (own, self.through) if code]

    def words(self) -> str:
        """Return the clause that says why the one unit waits for the other."""
        match self.cause:
            case "ordered":
                return f"{self.owner} comes after {self.target} in the ordered group {self.own_group}"
            case "prerequisite":
                group = named(self.curriculum, self.through)
                return f"{self.owner} comes after {self.target}, which is in the prerequisite group {group}"
            case "corequisite":
                return f"{self.owner} has the corequisite {self.target}, which cannot come later"
            case "together":
                return f"{self.owner} is taken together with {self.target}"
            case "group_rule":
                return f"{self.owner} is in the group {self.own_group}, which requires {self._requirement()}"
        return f"{self.owner} requires {self._requirement()}"

    def _requirement(self) -> str:
        """Return what the rule asks for, with the group or the choice through which it leads on."""
        words = self.asked_for
        if self.through:
            group = self.curriculum.group_by_code[self.through]
            if group.choose_credits:
                words += f", which takes {counted(group.choose_credits, 'credit')} from units such as"
            elif group.choose:
                words += f", which takes {group.choose} of its units, such as"
            else:
                words += ", which includes"
            words += f" {self.target}"
        for need in self.chain:
            node = self.graph.nodes[need.owner]
            if node.rule and node.is_choice:
                rule = format_rule(node.rule)
                if len(rule) > _LONGEST_RULE:
                    rule = rule[:_LONGEST_RULE] + "…"
                return f"“{rule}”, where one choice is {words}"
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
        cause = (
            f"{listed(self.curriculum, list(stuck))} cannot be reached either" if stuck else "none is enough"
        )
        return f" The other choices of {self.owner} are no way out: {cause}."

    def fix(self) -> str:
        """Return the clause that says how to undo this link."""
        match self.cause:
            case "ordered":
                return f"change the order of the group {self.own_group}"
            case "prerequisite":
                return f"move {self.owner} into a prerequisite group"
            case "corequisite":
                return f"remove {self.target} from the corequisites of {self.owner}"
            case "together":
                return f"do not take {self.owner} together with {self.target}"
        owner = f"the group {self.own_group}" if self.cause == "group_rule" else self.owner
        if any(self.graph.nodes[need.owner].is_choice for need in self.chain):
            return f"give {owner} a choice outside the loop"
        return f"remove {self.asked_for} from the rule of {owner}"
