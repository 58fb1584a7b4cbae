"""The English sentence for each kind of reason. Students read these, so they hold no word of the search."""


def gettext_noop(message: str) -> str:
    """Mark a sentence for the tools that collect translations, and return it unchanged."""
    return message


AND = gettext_noop("and")
MORE = gettext_noop("{count} more")
MINUTES = gettext_noop("{minutes} min")
HOURS = gettext_noop("{hours} h")
HOURS_AND_MINUTES = gettext_noop("{hours} h {minutes} min")
ONE_HOUR = gettext_noop("1 hour")
MANY_HOURS = gettext_noop("{hours} hours")
NUMBERS: dict[object, str] = {
    2: gettext_noop("two"),
    3: gettext_noop("three"),
    4: gettext_noop("four"),
    5: gettext_noop("five"),
    6: gettext_noop("six"),
    7: gettext_noop("seven"),
    8: gettext_noop("eight"),
    9: gettext_noop("nine"),
}

# Why a unit is in the path.
PURPOSES = {
    "goal": gettext_noop("It is your goal."),
    "one_of_goals": gettext_noop("It is one of your goals."),
    "picked": gettext_noop("You picked it."),
    "goal_needs": gettext_noop("Your goal {0} needs it."),
    "goal_needs_one": gettext_noop("Your goal {0} needs it or an alternative."),
    "goal_way": gettext_noop("{0} needs it, on the way to your goal {1}."),
    "required": gettext_noop("The course requires it."),
    "required_in_group": gettext_noop("It is a required part of {0}."),
    "unit_needs": gettext_noop("{0} needs it."),
    "unit_needs_one": gettext_noop("{0} needs it or an alternative."),
    "elective_interest": gettext_noop("It counts towards {0}, and matches your interest in “{topic}”."),
    "elective": gettext_noop("It counts towards {0}, where you need {count:unit|units}."),
    "elective_credits": gettext_noop("It counts towards {0}, where you need {count:credit|credits}."),
    "retake": gettext_noop("You have not passed it yet, so you get another try."),
    "remedy": gettext_noop("It helps you prepare for your next try at {0}."),
    "remedy_without_retake": gettext_noop("It covers what you missed in {0}."),
    "carried_over": gettext_noop("It is carried over from your previous path."),
}

# What fixes its place or its day, whether or not it moved.
PLACES = {
    "pinned_before": gettext_noop("Your instructor put it before {0}."),
    "pinned_after": gettext_noop("Your instructor put it after {0}."),
    "pre_test": gettext_noop("Pass it at the first try, and you can skip {units}."),
    "held_on": gettext_noop("It is held on {day}."),
    "opens": gettext_noop("It opens on {day}."),
    "due": gettext_noop("It is due on {day}."),
}

# Why it is not where the reference order has it.
MOVES = {
    "early_for_unit": gettext_noop("It comes early, because {0} needs it first."),
    "early_for_choice": gettext_noop("It comes early, because {0} needs it or an alternative first."),
    "late_for_unit": gettext_noop("It comes later, because it has to follow {0}."),
    "early_in_group": gettext_noop("It comes early, to stay before {0} in {1}."),
    "late_in_group": gettext_noop("It comes later, to stay after {0} in {1}."),
    "side_by_side": gettext_noop("You study it alongside {0}."),
    "early_for_pre_test": gettext_noop("It comes early, because a pass would let you skip {0}."),
    "late_for_pre_test": gettext_noop("It comes later, because passing {0} would let you skip it."),
    "before_retake": gettext_noop("It is moved to come before your next try at {0}."),
    "after_remedy": gettext_noop("It is moved to come after {0}, which prepares you for it."),
    "early_for_due": gettext_noop("It comes early, because it is due on {day}."),
    "early_for_other_due": gettext_noop("It comes early, on the way to {0}, which is due on {day}."),
    "late_for_due": gettext_noop("It comes later, to make room for {0}, which is due on {day}."),
    "late_for_opening": gettext_noop("It comes later, because it opens on {day}."),
    "early_in_wait": gettext_noop("It comes early, while {0} is not open until {day}."),
    "early_for_held": gettext_noop("It comes before {0}, which is held on {day}."),
    "late_for_held": gettext_noop("It comes after {0}, which is held on {day}."),
    "early_for_goal": gettext_noop("Goals come first, so it is brought forward."),
    "late_for_goal": gettext_noop("It comes later, so that you reach your goal {0} sooner."),
    "interest_early": gettext_noop("It comes early for your interest in “{topic}”."),
    "late_for_interest": gettext_noop("It comes later, so that you reach “{topic}” sooner."),
    "joins_topic": gettext_noop("It is moved to join other units on “{topic}”."),
    "clears_topic": gettext_noop("It is moved so as not to interrupt the units on “{topic}”."),
    "fewer_switches": gettext_noop("It is moved to save a change of topic."),
    "mixes_topics": gettext_noop("It is moved so that topics alternate."),
    "before_harder": gettext_noop("It comes early, because it is easier than {0}."),
    "after_easier": gettext_noop("It comes later, because it is harder than {0}."),
    "gentler_rise": gettext_noop("It is moved to avoid a jump in difficulty."),
    "early_recommended": gettext_noop("It comes early, because it is recommended before {0}."),
    "late_recommended": gettext_noop("It comes later, because {0} is recommended first."),
    "near_needs": gettext_noop("It is moved so that what you learn is used soon after."),
    "moves_with": gettext_noop("It is moved along with {0}."),
    "stays_put": gettext_noop("It keeps the place that it had in your previous path."),
    "gives_way": gettext_noop("It changes places with {0}, to fit the other units that moved."),
}

# Only plans that an earlier release made have these, and every step had some, moved or not.
RETIRED = {
    "goal_first": gettext_noop("Only work towards a goal comes before it."),
    "topic_together": gettext_noop("Keeps the {count:word} “{topic}” units together."),
    "topic_continues": gettext_noop("It continues the topic “{topic}”."),
    "topic_begins": gettext_noop("It begins a run of {count:word} units on “{topic}”."),
    "topic_changes": gettext_noop("It brings a change of topic after {0}."),
    "follows_in_group": gettext_noop("It follows {0} in {1}."),
    "after_corequisite": gettext_noop("It cannot come before {0}."),
    "after_basics": gettext_noop("It follows {0}, which everyone takes first."),
    "precedes_in_group": gettext_noop("It comes before {0} in {1}."),
    "basics_first": gettext_noop("{0} comes before the rest of the course."),
    "recommended_after": gettext_noop("It is easier after {0}."),
    "recommended_before": gettext_noop("It is recommended before {0}."),
    "gentle_rise": gettext_noop("It is one step up in difficulty from {0}."),
    "first": gettext_noop("You can start with it: nothing has to come first."),
    "author_order": gettext_noop("It comes after {0}, as in the course’s own list."),
    "free": gettext_noop("No other unit depends on where it stands."),
}

# Why a unit is left out.
SKIPS = {
    "known": gettext_noop("You already know it."),
    "completed": gettext_noop("You completed it."),
    "tested_out": gettext_noop("You tested out of it by passing {0}."),
    "pre_test_tried": gettext_noop("You have tried this pre-test, and need not take it again."),
    "not_for_goal": gettext_noop("You can reach your goal {0} without it."),
    "not_for_goals": gettext_noop("You can reach your goals without it."),
    "goals_reached": gettext_noop("Your path covers only your goals, and you have reached them."),
    "quota_done": gettext_noop("It is an elective, and you have done enough of {0}."),
    "quota_filled": gettext_noop("It is an elective, and your path covers {0} with {others}."),
    "optional": gettext_noop("It is optional, and your path does not need it."),
    "extra": gettext_noop("It is extra: the course does not require it."),
    "blocked": gettext_noop("It is out of reach, because {0} cannot be taken together with {1}."),
    "goals_only": gettext_noop("Your path covers only the goals that are within reach."),
    "excluded_by_done": gettext_noop("It cannot be taken as well as {0}, which you have done."),
    "excluded_by_planned": gettext_noop("It cannot be taken as well as {0}, which is in your path."),
}
# The skips of units that count as done.
DONE_SKIPS = ("known", "completed", "tested_out")

WARNINGS = {
    "pin_suspended": gettext_noop(
        "The pin “{0} before {1}” is suspended, because the course’s rules do not allow that order."
    ),
    "pin_outranked": gettext_noop(
        "The pin “{0} before {1}” is suspended, because it cannot hold together with the other pins."
    ),
    "wish_excluded": gettext_noop("You asked for {0}, but it cannot be taken together with {1}."),
    "wish_blocked": gettext_noop(
        "You asked for {0}, but it is out of reach, because {1} cannot be taken together with {2}."
    ),
    "required_excluded": gettext_noop(
        "{0} is required, but cannot be taken together with {1}. "
        "Ask your instructor how to finish the course."
    ),
    "required_blocked": gettext_noop(
        "{0} is required, but is out of reach, because {1} cannot be taken together with {2}. "
        "Ask your instructor how to finish the course."
    ),
    "quota_blocked": gettext_noop(
        "Your path cannot cover all that {0} asks for, because {1} cannot be taken together with {2}. "
        "Ask your instructor how to finish the course."
    ),
    "remedy_excluded": gettext_noop(
        "{0} is meant to prepare you for {1}, but cannot be taken together with your other units."
    ),
    "remedy_too_late": gettext_noop(
        "{0} is meant to prepare you for {1}, but the course’s rules or your instructor put it later."
    ),
    "retake_not_held": gettext_noop("{0} was held on {day}. Ask your instructor when you can try it again."),
    "unknown_interest": gettext_noop("No unit has the topic “{topic}”, so that interest changes nothing."),
    "misspelt_interest": gettext_noop(
        "No unit has the topic “{topic}”, so that interest changes nothing. Did you mean “{nearest}”?"
    ),
    "late": gettext_noop(
        "{0} is due on {due}, but would finish {days:day|days} late. "
        "Studying {minutes:hours} a week would meet that date."
    ),
    "late_among_others": gettext_noop(
        "{0} is due on {due}, but would finish {days:day|days} late. "
        "Studying {minutes:hours} a week would meet that date and the others within reach "
        "({alone:hours} for this one alone, in this order)."
    ),
    "late_in_this_order": gettext_noop(
        "{0} is due on {due}, but would finish {days:day|days} late. "
        "Studying {minutes:hours} a week would meet that date, with the units in another order."
    ),
    "late_at_any_pace": gettext_noop(
        "{0} is due on {due}, but would finish {days:day|days} late. "
        "With what comes before it, no weekly time would meet that date."
    ),
    "late_without_study_day": gettext_noop(
        "{0} is due on {due}, but would finish {days:day|days} late. "
        "No weekly time would meet that date, because it is not open on any of your study days until then."
    ),
    "overdue": gettext_noop("{0} was due on {due}, and would finish {days:day|days} late."),
    "late_unless_moved_up": gettext_noop(
        "{0} is due on {due}, but would finish {days:day|days} late. "
        "Moving your dates up would meet that date."
    ),
    "held_in_the_past": gettext_noop(
        "{0} was held on {day}, before the first day of this path. If you missed it, ask your instructor."
    ),
    "held_too_soon": gettext_noop(
        "{0} takes place on {day}, but {1} comes first and would not finish until {finish}. "
        "Studying {minutes:hours} a week would get you there in time."
    ),
    "held_out_of_reach": gettext_noop(
        "{0} takes place on {day}, but {1} comes first and would not finish until {finish}. "
        "No weekly time would get you there in time."
    ),
    "past_end": gettext_noop(
        "The course ends on {ends}, but this path would finish {days:day|days} later. "
        "Studying {minutes:hours} a week would finish it in time."
    ),
    "past_end_at_any_pace": gettext_noop(
        "The course ends on {ends}, but this path would finish {days:day|days} later. "
        "No weekly time would finish it in time."
    ),
    "no_study_times": gettext_noop("The course gives credits but no study times, so this path has no dates."),
    "no_pace_finishes": gettext_noop(
        "The course ends on {ends}, and no weekly time would finish this path by then. "
        "Say how long you can study each week, and it gets dates."
    ),
    "too_slow": gettext_noop(
        "At this weekly time the path runs past the year {year}, so it has no dates from {0} on."
    ),
}

# Why a unit differs from the path before. An added unit gives its purpose, and a removed one its skip.
CHANGES = {
    "deleted": gettext_noop("It is no longer in the course."),
    "added": gettext_noop("It is new in your path."),
    "dropped": gettext_noop("It is no longer in your path."),
    "remedy_not_needed": gettext_noop("You no longer need it to prepare for {0}."),
    "now_after": gettext_noop("It now has to come after {0}."),
    "now_before": gettext_noop("It now has to come before {0}."),
    "builds_on": gettext_noop("It builds on {0}."),
    "prepares_for": gettext_noop("It prepares you for {0}."),
    "before_due": gettext_noop("It leads to {0}, which is due on {day}."),
    "makes_room": gettext_noop("It makes room for {0}, which is due on {day}."),
    "fills_wait": gettext_noop("It now comes before {0}, which opens on {day}."),
    "fresh": gettext_noop("Your path was planned afresh."),
    "goals_changed": gettext_noop("Your path was planned afresh, because your goals changed."),
    "interests_changed": gettext_noop("Your path was planned afresh, because your interests changed."),
    "picks_changed": gettext_noop("Your path was planned afresh, because your picks changed."),
    "comfort_changed": gettext_noop("Your path was planned afresh, because the course’s priorities changed."),
    "reordered": gettext_noop("Your path was planned afresh, because the course was reordered."),
    "moved_in_list": gettext_noop("Your instructor changed its place in the course."),
    "own_path": gettext_noop("Your own path differs here from the default one, to suit your answers."),
    "moved": gettext_noop("It has a new place in your path."),
    "moved_after": gettext_noop("It now comes after {0}."),
    "moved_before": gettext_noop("It now comes before {0}."),
}

# Why the terms call for a unit, and what binds it to its own.
TERM_PLACES = {
    "counts_for_terms": gettext_noop("It adds to the credits and units that your terms have to reach."),
    "term_saving": gettext_noop("Your plan now takes it, because that saves a term."),
    "term_pinned": gettext_noop("Your adviser put it in term {term}."),
    "term_retake": gettext_noop("It comes after term {term}, in which you did not pass it."),
    "term_dropped": gettext_noop("It comes after term {term}, from which you dropped it."),
    "term_offered": gettext_noop("Offered only in {terms}."),
    "term_chain": gettext_noop("Its chain of prerequisites needs {count:word} more terms."),
    "term_after": gettext_noop("It has to follow {0}, which is in term {term}."),
    "term_after_choice": gettext_noop("What it requires is first met by {0}, in term {term}."),
    "term_not_before": gettext_noop("It cannot come before {0}, which is in term {term}."),
    "term_credits": gettext_noop("It needs {credits:credit|credits} from earlier terms."),
    "term_full": gettext_noop("It does not fit into term {term}. The term is full."),
    "term_balance": gettext_noop("Taking it in term {term} would make your terms less even."),
    "term_leads_chain": gettext_noop("It cannot wait: what builds on it needs {count:more term|more terms}."),
}

# Why a unit cannot be pinned to a term, whether the finish moved, and what else gave way.
TERM_WARNINGS = {
    "term_pin_over": gettext_noop("{0} cannot be in term {term}, which is over."),
    "term_pin_off": gettext_noop("{0} cannot be in term {term}, which is a term off."),
    "term_pin_under_way": gettext_noop("{0} cannot join term {term}, which is under way."),
    "term_pin_setback": gettext_noop(
        "{0} cannot be in term {term}, because it was failed or dropped in term {old}."
    ),
    "term_pin_not_offered": gettext_noop("{0} cannot be in term {term}. It is offered only in {terms}."),
    "term_pin_partner": gettext_noop(
        "{0} cannot be in term {term}, because {1} has to be in the same term, and cannot."
    ),
    "term_pin_full": gettext_noop(
        "{0} cannot be in term {term}. With what is fixed there, it would exceed the cap."
    ),
    "term_pin_other_pin": gettext_noop(
        "{0} cannot be in term {term}, because {1} could then not keep its fixed term."
    ),
    "term_pin_chain": gettext_noop(
        "{0} cannot be in term {term}. It has to follow {1}, which cannot come before term {earliest}."
    ),
    "term_pin_corequisite": gettext_noop(
        "{0} cannot be in term {term}. It needs {1} no later, which cannot come before term {earliest}."
    ),
    "term_pin_credits": gettext_noop(
        "{0} cannot be in term {term}. It needs {credits:credit|credits} from earlier terms."
    ),
    "term_pin_no_room": gettext_noop(
        "{0} cannot be in term {term}, because there is no room by then for all that it needs."
    ),
    "past_count": gettext_noop(
        "The course plans for {count:term|terms}, but your plan needs until term {last}."
    ),
    "own_cap_above_course": gettext_noop(
        "Your own cap of {own} changes nothing: the course allows at most {credits:credit|credits} in a term."
    ),
    "term_below_minimum": gettext_noop(
        "Term {terms} holds less than the course’s minimum. Ask your adviser about it."
    ),
    "terms_below_minimum": gettext_noop(
        "Terms {terms} hold less than the course’s minimum. Ask your adviser about them."
    ),
    "finish_kept": gettext_noop("You still finish in term {new}."),
    "finish_earlier": gettext_noop(
        "Your finish moves up from term {old} to term {new}, because what is left fits by then."
    ),
    "finish_later_count": gettext_noop(
        "Your finish moves from term {old} to term {new}, as the course now plans."
    ),
    "finish_later_retake": gettext_noop(
        "Your finish moves from term {old} to term {new}, because you cannot retake {0} before term {term}."
    ),
    "finish_later_retake_chain": gettext_noop(
        "Your finish moves from term {old} to term {new}, because you cannot retake {0} before term "
        "{term}, and other units build on it."
    ),
    "finish_later_drop": gettext_noop(
        "Your finish moves from term {old} to term {new}, because you dropped {0} and cannot take it "
        "before term {term}."
    ),
    "finish_later_drop_chain": gettext_noop(
        "Your finish moves from term {old} to term {new}, because you dropped {0} and cannot take it "
        "before term {term}, and other units build on it."
    ),
    "finish_later_pin": gettext_noop(
        "Your finish moves from term {old} to term {new}, because {0} is fixed in term {term}."
    ),
    "finish_later_off": gettext_noop(
        "Your finish moves from term {old} to term {new}, because you sit out term {term}."
    ),
    "finish_later_chain": gettext_noop(
        "Your finish moves from term {old} to term {new}, because {0} cannot come before term {term}."
    ),
    "finish_later_no_room": gettext_noop(
        "Your finish moves from term {old} to term {new}, because the terms until then have no room for "
        "{units} as well."
    ),
    "finish_later_full": gettext_noop(
        "Your finish moves from term {old} to term {new}, because the terms until then have no room for "
        "all that is left."
    ),
}

# Why a unit has another term than before, where none of `TERM_PLACES` says so.
TERM_CHANGES = {
    "term_over": gettext_noop("It moves to term {new}, because term {old} is over."),
    "term_off": gettext_noop("It moves to term {new}, because you sit out term {old}."),
    "term_saved": gettext_noop("It moves up from term {old} to term {new}, so that you finish sooner."),
    "term_moved": gettext_noop("It moves from term {old} to term {new}, to fit with your other units."),
}

TEMPLATES = (
    TERM_PLACES
    | TERM_WARNINGS
    | TERM_CHANGES
    | PURPOSES
    | PLACES
    | MOVES
    | RETIRED
    | SKIPS
    | WARNINGS
    | CHANGES
)
