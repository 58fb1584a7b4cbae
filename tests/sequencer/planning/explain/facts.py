"""Each kind of reason has a method here that checks it against the course, with none of the engine's code."""

from itertools import pairwise

from sequencer import Result
from sequencer.curriculum.rules.expression import codes_in
from tests.sequencer.planning.random_cases import corequisites_of, holds, is_ready, side_by_side_with


class Facts:
    def __init__(self, curriculum, learner, order, code, reference, previous):
        self.reference, self.previous = reference, previous
        self.course, self.learner, self.order, self.code = curriculum, learner, order, code
        self.units, self.unit = curriculum.unit_by_code, curriculum.unit_by_code[code]
        self.group = curriculum.group_by_code.get(self.unit.group)
        self.place = order.index(code) if code in order else None
        self.earlier = order[: self.place]
        self.later = order[len(self.earlier) + 1 :]

    def confirm(self, reason):
        return getattr(self, reason.kind)(*reason.units, **reason.details)

    def named_by(self, code):
        """The units that the unit's rule, or its group's, names directly or as a group."""
        owners = [self.units[code], self.course.group_by_code.get(self.units[code].group)]
        named = {name for owner in owners if owner for name in codes_in(owner.requires)}
        return {unit.code for unit in self.course.units if {unit.code, unit.group} & named}

    def helpers_of(self, code):
        """The earlier units of the path that could count towards this one, and its corequisites."""
        earlier, kind_of = self.order[: self.order.index(code)], self.course.kind_of
        own = self.units[code]
        return (corequisites_of(self.course, code) - self.learner.done) | {
            name
            for name in earlier
            if name in self.named_by(code)
            or kind_of(self.units[name]) == "prerequisite" != kind_of(own)
            or (kind_of(own) == "ordered" and self.units[name].group == own.group)
        }

    def leads_to(self, target, code=None):
        found = [target]
        for name in found:
            found += sorted(self.helpers_of(name) - set(found))
        return (code or self.code) in found[1:]

    def cannot_do_without(self, target):
        have = set(self.units) - {self.code}
        while lost := {
            code
            for code in have - self.learner.done
            if not is_ready(self.course, code, have) or not corequisites_of(self.course, code) <= have
        }:
            have -= lost
        return target not in have

    def counts_towards(self, group):
        return (
            self.unit.group == group
            and self.group.kind == "optional"
            and not holds(self.course, group, self.learner.done)
            and (self.unit.credits or self.group.choose)
        )

    # Why it is in the path.

    def goal(self):
        return self.learner.goals == (self.code,)

    def one_of_goals(self):
        return self.code in self.learner.goals and len(self.learner.goals) > 1

    def picked(self):
        return self.code in self.learner.picks

    def goal_needs(self, goal):
        return goal in self.learner.goals and self.unit_needs(goal)

    def goal_needs_one(self, goal):
        return goal in self.learner.goals and self.leads_to(goal)

    def goal_way(self, other, goal):
        return goal in self.learner.goals and self.unit_needs(other) and self.leads_to(goal, other)

    def required(self):
        return self.group is None

    def required_in_group(self, group):
        return self.unit.group == group and self.group.kind != "optional"

    def unit_needs(self, other):
        return other in self.order and self.cannot_do_without(other)

    def unit_needs_one(self, other):
        return self.code in self.helpers_of(other)

    def elective(self, group, count):
        return self.counts_towards(group) and count == self.group.choose

    def elective_credits(self, group, count):
        return self.counts_towards(group) and count == self.group.choose_credits

    def elective_interest(self, group, topic):
        return self.counts_towards(group) and topic in set(self.unit.topics) & set(self.learner.interests)

    def retake(self):
        attempts = [result for result in self.learner.results if result.unit == self.code]
        return attempts and not any(result.passed for result in attempts)

    def remedy(self, failed):
        return failed in self.later and self.is_remedy_for(failed, self.code)

    def remedy_without_retake(self, failed):
        return failed not in self.later and self.is_remedy_for(failed, self.code)

    def is_remedy_for(self, failed, code):
        return code in self.units[failed].remedy and Result(failed, passed=False) in self.learner.results

    def carried_over(self):
        return self.code in self.previous

    # Why it stands there.

    def pinned_before(self, other):
        return (self.code, other) in self.learner.pins and other in self.later

    def pinned_after(self, other):
        return (other, self.code) in self.learner.pins and other in self.earlier

    def pre_test(self, *others):
        return not self.retake() and set(others) <= set(self.unit.tests_out) & set(self.later)

    def side_by_side(self, other):
        neighbours = {*self.earlier[-1:], *self.later[:1]}
        return other in neighbours & side_by_side_with(self.course, self.code)

    def opens(self, day):
        return day == self.unit.opens

    def due(self, day):
        return day == self.unit.due

    def held_on(self, day):
        return day == self.unit.held_on

    # Why it moved. `overtaken` came before it in the reference, and `overtakers` after it.

    @property
    def overtaken(self):
        usual = self.reference.index(self.code)
        return [code for code in self.later if code in self.reference[:usual]]

    @property
    def overtakers(self):
        usual = self.reference.index(self.code)
        return [code for code in self.earlier if code in self.reference[usual:]]

    @property
    def before_its_usual_place(self):
        """The units that stand between it and the last that it overtook, with that one."""
        return self.later[: self.later.index(self.overtaken[-1]) + 1]

    @property
    def after_its_usual_place(self):
        return self.earlier[self.earlier.index(self.overtakers[0]) :]

    def early_for_unit(self, other):
        return other in self.before_its_usual_place and self.unit_needs(other)

    def early_for_choice(self, other):
        return other in self.before_its_usual_place and self.unit_needs_one(other)

    def late_for_unit(self, other):
        return other in self.after_its_usual_place and other in self.helpers_of(self.code)

    def early_in_group(self, other, group):
        return other in self.before_its_usual_place and self.is_listed_before(self.code, other, group)

    def late_in_group(self, other, group):
        return other in self.after_its_usual_place and self.is_listed_before(other, self.code, group)

    def is_listed_before(self, one, other, group):
        return (
            self.units[one].group == self.units[other].group == group
            and (self.group.kind == "ordered" or self.group.keep_order)
            and self.course.position[one] < self.course.position[other]
        )

    def early_for_pre_test(self, other):
        return self.overtaken and self.pre_test(other)

    def late_for_pre_test(self, other):
        return self.overtakers and other in self.earlier and self.code in self.units[other].tests_out

    def before_retake(self, failed):
        return (self.overtaken or self.overtakers) and self.remedy(failed)

    def after_remedy(self, other):
        return other in self.earlier and self.is_remedy_for(self.code, other)

    def early_for_due(self, day):
        return self.overtaken and day == self.unit.due

    def early_for_other_due(self, other, day):
        return self.overtaken and other != self.code and day == self.units[other].due

    def late_for_due(self, other, day):
        return self.overtakers and other != self.code and day == self.units[other].due

    def late_for_opening(self, day):
        return self.overtakers and day == self.unit.opens

    def early_in_wait(self, other, day):
        return self.overtaken and other in self.later and day == self.units[other].opens

    def early_for_held(self, other, day):
        return self.overtaken and other in self.later and day == self.units[other].held_on

    def late_for_held(self, other, day):
        return self.overtakers and other in self.earlier and day == self.units[other].held_on

    def early_for_goal(self):
        goals = [goal for goal in self.learner.goals if goal in self.order]
        return self.overtaken and any(goal == self.code or self.leads_to(goal) for goal in goals)

    def late_for_goal(self, goal):
        return self.overtakers and goal in self.learner.goals and goal in self.earlier

    def interest_early(self, topic):
        return self.overtaken and topic in set(self.unit.topics) & set(self.learner.interests)

    def late_for_interest(self, topic):
        is_earlier = any(topic in self.units[code].topics for code in self.earlier)
        return self.overtakers and topic in self.learner.interests and is_earlier

    def joins_topic(self, topic):
        return self.fewer_switches() and topic in self.unit.topics and self.has_run_on(topic)

    def clears_topic(self, topic):
        return self.fewer_switches() and topic not in self.unit.topics and self.has_run_on(topic)

    def has_run_on(self, topic):
        return any(
            topic in self.units[one].topics and topic in self.units[other].topics
            for one, other in pairwise(self.order)
        )

    def fewer_switches(self):
        return self.course.comfort.topics and self.course.comfort.topic_mode == "together"

    def mixes_topics(self):
        return self.course.comfort.topics and self.course.comfort.topic_mode == "mixed"

    def before_harder(self, other):
        return other in self.before_its_usual_place and self.unit.difficulty < self.units[other].difficulty

    def after_easier(self, other):
        return other in self.after_its_usual_place and self.unit.difficulty > self.units[other].difficulty

    def gentler_rise(self):
        return self.course.comfort.difficulty

    def early_recommended(self, other):
        return other in self.before_its_usual_place and self.code in self.units[other].recommended

    def late_recommended(self, other):
        return other in self.after_its_usual_place and other in self.unit.recommended

    def near_needs(self):
        return self.course.comfort.soon_after

    def moves_with(self, other):
        return other != self.code and other in self.order

    def stays_put(self):
        crossed = [code for code in (*self.overtaken, *self.overtakers) if code in self.previous]
        was_earlier = self.previous[: self.previous.index(self.code)]
        return any((code in was_earlier) == (code in self.earlier) for code in crossed)

    def gives_way(self, other):
        return other in (*self.overtaken, *self.overtakers)

    # Why it is left out.

    def known(self):
        return self.code in self.learner.known

    def completed(self):
        return self.code in self.learner.completed

    def tested_out(self, pre_test):
        is_passed = Result(pre_test, passed=True) in self.learner.results
        return is_passed and self.code in self.units[pre_test].tests_out

    def pre_test_tried(self):
        return self.retake() and self.unit.tests_out

    def not_for_goal(self, goal):
        return self.learner.goals == (goal,) and self.not_for_goals()

    def not_for_goals(self):
        left = set(self.learner.goals) - self.learner.done
        return self.learner.goals_only and left and left <= set(self.order)

    def goals_reached(self):
        return self.learner.goals_only and set(self.learner.goals) <= self.learner.done

    def quota_done(self, group):
        return self.optional() and self.unit.group == group and holds(self.course, group, self.learner.done)

    def quota_filled(self, group, *others):
        return (
            self.optional()
            and {self.units[code].group for code in (self.code, *others)} == {group}
            and set(others) <= set(self.order)
            and holds(self.course, group, {*others, *self.learner.done})
        )

    def optional(self):
        return self.group.kind == "optional"

    def extra(self):
        return self.unit.extra

    def goals_only(self):
        return self.learner.goals_only

    def excluded_by_done(self, other):
        return other in self.learner.done and self.exclude_each_other(self.code, other)

    def excluded_by_planned(self, other):
        return other in self.order and self.exclude_each_other(self.code, other)

    def blocked(self, need, other):
        return need not in self.order and self.exclude_each_other(need, other)

    def exclude_each_other(self, one, other):
        return other in self.units[one].excludes or one in self.units[other].excludes
