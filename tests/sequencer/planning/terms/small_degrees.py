"""Small random degrees, and every valid plan for them, found by trying each term for each unit."""

from itertools import product

from sequencer import Curriculum, Group, Learner, Terms, Unit
from sequencer.curriculum.rules.expression import at_least, unmet_part


def random_degree(random):
    codes = list("abcdef")[: random.randint(3, 5)]
    groups = []
    if random.random() < 0.4:
        quota = random.choice([{"choose": 1}, {"choose": 2}, {"choose_credits": 3}, {}])
        groups.append(Group("options", "optional", **quota))
    if random.random() < 0.25:
        groups.append(Group("core", random.choice(["ordered", "prerequisite", "compulsory"])))

    def sometimes(chance, value, otherwise=None):
        return value if random.random() < chance else otherwise

    units = []
    for code in codes:
        others = [other for other in codes if other != code]
        earlier = [other for other in codes if other < code] + sometimes(0.1, [g.code for g in groups], [])
        parts = random.sample(earlier, min(len(earlier), random.choice([0, 0, 1, 2, 3])))
        units.append(
            Unit(
                code,
                group=sometimes(0.7, random.choice([group.code for group in groups] or [None])),
                credits=random.choice([0, 1, 1.5, 2, 3, 3, 4]),
                requires=at_least(random.randint(1, 2), parts),
                corequisites=sometimes(0.12, [random.choice(others)]),
                together_with=sometimes(0.05, [random.choice(others)]),
                excludes=sometimes(0.04, [random.choice(others)]),
                offered=sometimes(0.3, [random.choice(["autumn", "spring"])]),
                after_credits=sometimes(0.08, random.randint(1, 5)),
                term=random.randint(1, 3),
            )
        )
    terms = Terms(
        ["autumn", {"name": "spring", "max_credits": sometimes(0.15, 4)}],
        count=sometimes(0.2, random.randint(2, 4)),
        max_credits=sometimes(0.85, random.randint(4, 7)),
        min_credits=sometimes(0.12, random.randint(1, 3)),
        max_units=sometimes(0.2, 2),
    )
    return Curriculum(units, groups, terms=terms)


def random_learner(random, degree):
    codes = list(degree.position)
    return Learner(
        known=random.sample(codes, random.choice([0, 0, 1])),
        max_credits=random.choice([None, None, 4, 5]),
        first_term=random.choice([None, "spring"]),
        terms_off=random.choice([(), (), (1,), (2,)]),
    )


def valid_plans(degree, learner, last, units=None, floors=None, first=1):
    """Yield each {code: term} that ends by `last`. With `units`, only those. It ignores minimums."""
    codes = units or [code for code in degree.position if code not in learner.done]
    options = []
    for code in codes:
        unit = degree.unit_by_code[code]
        start = max(first, (floors or {}).get(code, 1))
        terms = [
            t for t in range(start, last + 1) if t not in learner.terms_off and runs(degree, learner, unit, t)
        ]
        options.append(terms if units or degree.is_required(unit) else [None, *terms])
    for terms in product(*options):
        term_of = {code: term for code, term in zip(codes, terms, strict=True) if term}
        if is_valid(degree, learner, term_of):
            yield term_of


def entry(degree, learner, term):
    return degree.terms.cycle[(term - 1 + (learner.first_term == "spring")) % 2]


def runs(degree, learner, unit, term):
    return not unit.offered or entry(degree, learner, term).name in unit.offered


def cap(degree, learner, term):
    return min(
        entry(degree, learner, term).max_credits or degree.terms.max_credits or 99, learner.max_credits or 99
    )


def credits_in(degree, term_of, term):
    return sum(degree.unit_by_code[code].credits for code in term_of if term_of[code] == term)


def holds(degree, code, passed):
    if code not in degree.quotas:
        return code in passed
    quota = degree.quotas[code]
    return sum(quota.weights.get(member, 0) for member in passed) >= quota.asked


def is_valid(degree, learner, term_of):
    when = dict.fromkeys(learner.done, 0) | term_of
    for code, term in term_of.items():
        unit = degree.unit_by_code[code]
        passed = {other for other in when if when[other] < term}
        partners = [other.code for other in degree.units if code in other.together_with]
        if (
            credits_in(degree, term_of, term) > cap(degree, learner, term)
            or list(term_of.values()).count(term) > (degree.terms.max_units or 99)
            or unmet_part(degree.whole_rule(unit), lambda need, passed=passed: holds(degree, need, passed))
            or any(
                when.get(other, 99) > term for other in (*unit.corequisites, *unit.together_with, *partners)
            )
            or any(rival in when for rival in degree.exclusions.get(code, ()))
            or sum(degree.unit_by_code[other].credits for other in passed) < unit.after_credits
        ):
            return False
    return all(holds(degree, group.code, when) for group in degree.groups if group.kind == "optional")
