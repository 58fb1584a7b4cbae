"""The English sentence for each kind of reason. Students read these, so they hold no word of the search."""


def gettext_noop(message: str) -> str:
    """Marks a sentence for the tools that collect translations."""
    return message


AND = gettext_noop("and")
MORE = gettext_noop("{count} more")

TEMPLATES = {
    "known": gettext_noop("You already know it."),
    "completed": gettext_noop("You completed it."),
    "picked": gettext_noop("You picked it."),
    "goal_needs": gettext_noop("Your goal {0} needs it."),
}
