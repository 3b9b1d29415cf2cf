"""The planner alone, on made-up chances: against every possible plan, and against simulated lives."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.probability.risk.inspection import Cycle, Lives, renewed
from engine.studies.fleet_risk.solve.planning import Reason, budgets, make_plan, worthwhile
from engine.studies.fleet_risk.solve.planning.accounts import Prices, Purchases, Stakes, follow
from engine.studies.fleet_risk.solve.planning.rules import Terms
from engine.studies.fleet_risk.solve.sampling import weighted_sample

PRICE = 1000.0


def lives_of(breaking, rejecting, cycle):
    """From the chances, by year and pole, that one which stands breaks, and that an inspection then rejects it."""
    inspected = cycle.years(len(breaking)) if cycle else np.empty(0, int)
    failing, removed, standing = np.zeros(breaking.shape), [], np.ones(breaking.shape[1])
    for year in range(len(breaking)):
        failing[year] = standing * breaking[year]
        standing = standing - failing[year]
        if year + 1 in inspected:
            removed.append(standing * rejecting[year])
            standing = standing - removed[-1]
    return Lives(failing, np.reshape(removed, (len(inspected), breaking.shape[1])), inspected)


class World:
    def __init__(self, seed, rows, years, cycle=None, rate=0.05, risk=0.2, count=None):
        random, self.cycle = np.random.default_rng(seed), cycle
        growth = np.linspace(0.1, 1, years)[:, None] ** random.uniform(0, 3, rows)
        scale = risk * random.random(rows) ** 2
        self.breaking = {"today": scale * growth, "like": scale * growth / 6, "planned": scale * growth / 15}
        self.rejecting = {"today": 0.4 * growth, "like": 0.2 * growth, "planned": 0.15 * growth}
        own = lives_of(self.breaking["today"], self.rejecting["today"], cycle)
        like, new = (
            renewed(lives_of(self.breaking[kind], self.rejecting[kind], cycle and cycle.when_new()))
            for kind in ("like", "planned")
        )
        self.stakes = Stakes(
            own=own,
            place=renewed(own, like) if cycle else own,
            successor=like if cycle else None,
            new=new,
            count=np.ones(rows) if count is None else np.array(count, float),
            consequence=random.uniform(2, 40, rows) * PRICE,
            prices=Prices(PRICE, inspection=30.0, discount_rate=rate),
        )

    def simulate(self, row, planned_year, random, lives=100_000):
        """The cost, breaks and rejections of each of many lives of one place."""
        stakes, cycle, keep = self.stakes, self.cycle, 1 / (1 + self.stakes.prices.discount_rate)
        tables = [np.array([part[kind][:, row] for kind in part]) for part in (self.breaking, self.rejecting)]
        kind, age, cost, rejected = np.zeros(lives, int), np.zeros(lives, int), np.zeros(lives), np.zeros(lives)
        stands, visit = np.ones(lives, bool), np.full(lives, cycle.first)
        for year in range(stakes.years):
            if year == planned_year:
                chosen = stands & (kind == 0)
                kind[chosen], age[chosen], visit[chosen] = 2, 0, year + cycle.interval
                cost[chosen] += PRICE * keep**year
            breaks = stands & (random.random(lives) < tables[0][kind, age])
            cost[breaks] += (PRICE + stakes.consequence[row]) * keep ** (year + 0.5)
            stands &= ~breaks
            found = stands & (visit == year + 1) & (random.random(lives) < tables[1][kind, age])
            visit[visit == year + 1] += cycle.interval
            cost += (PRICE * found + 30.0 * (year + 1 in cycle.years(stakes.years))) * keep ** (year + 1)
            rejected += found
            kind, age = np.where(found, np.maximum(kind, 1), kind), np.where(found, 0, age + 1)
        return cost, ~stands, rejected


def terms_of(stakes, **changes):
    rows = len(stakes)
    terms = Terms(stakes, True, False, None, np.zeros(rows, bool), stakes.consequence, np.zeros(rows))
    return replace(terms, **changes)


def policy_of(stakes, years):
    """`years` has each row's, or -1."""
    rows = [np.flatnonzero(np.array(years) == year) for year in range(stakes.years)]
    return finish(follow(stakes, "plan", Purchases(tuple(rows), tuple(stakes.count[part] for part in rows))))


def planned(stakes, poles, **changes):
    nothing = finish(follow(stakes, "nothing", Purchases()))
    return nothing, finish(make_plan(terms_of(stakes, **changes), poles, np.arange(len(stakes)), nothing))


def every_plan(stakes, rooms):
    for years in itertools.product(range(-1, stakes.years), repeat=len(stakes)):
        if all(years.count(year) <= room for year, room in enumerate(rooms)):
            yield years


@pytest.mark.parametrize("years", [(-1, -1, -1), (0, 3, 7), (5, 2, 11)])
def test_a_plans_cost_breaks_and_rejections_are_those_of_simulated_lives(years):
    world, random = World(1, 3, 12, Cycle(3, 2, 1.0)), np.random.default_rng(2)
    policy = policy_of(world.stakes, years)
    lives = np.sum([world.simulate(row, year, random) for row, year in enumerate(years)], axis=0)
    found = policy.costs.whole, policy.failures.sum(), policy.rejected.sum()
    for figure, sample in zip(found, lives, strict=True):
        assert figure == pytest.approx(sample.mean(), abs=3.5 * sample.std() / np.sqrt(len(sample)))


@pytest.mark.parametrize("seed", range(8))
def test_no_plan_within_the_budget_costs_less(seed):
    stakes = World(seed, 4, 4, Cycle(2, 1, 1.0) if seed % 2 else None, rate=0.15 * (seed % 3), risk=0.4).stakes
    is_one_off = seed > 5
    least = min(policy_of(stakes, years).costs.whole for years in every_plan(stakes, [1, *[not is_one_off] * 3]))
    nothing, plan = planned(stakes, 1, is_one_off=is_one_off)
    assert plan.policy.costs.whole == pytest.approx(least, rel=1e-7)
    assert least < nothing.costs.whole


@pytest.mark.parametrize("seed", range(4))
def test_poles_that_are_due_are_replaced_in_time_at_the_least_cost(seed):
    world, limit = World(seed + 20, 4, 4, risk=0.06), 0.012
    past = world.breaking["today"] > limit
    due = np.where(past.any(axis=0), past.argmax(axis=0), 9)
    in_time = [
        years
        for years in every_plan(world.stakes, [2] * 4)
        if all(last == 9 or 0 <= year <= last for year, last in zip(years, due, strict=True))
    ]
    plan = planned(world.stakes, 2, limit=limit)[1]
    assert (due < 9).any()
    assert not plan.overdue.any()
    least = min(policy_of(world.stakes, years).costs.whole for years in in_time)
    assert plan.policy.costs.whole == pytest.approx(least, rel=1e-7)


def steady(chances, years=5, consequence=0.0, new=1e-6, rate=0.1):
    old = np.broadcast_to(chances, (years, np.shape(chances)[-1]))
    own, fresh = (lives_of(part, None, None) for part in (old, np.full(old.shape, new)))
    rows = old.shape[1]
    return Stakes(own, own, None, fresh, np.ones(rows), np.full(rows, consequence), Prices(PRICE, 0, rate))


def test_a_short_budget_takes_the_riskiest_overdue_first_and_counts_the_late():
    plan = planned(steady([0.02, 0.05, 0.001, 0.03, 0.002]), 1, limit=0.01, fails_code=np.arange(5) == 2)[1]
    assert (plan.entries.row.tolist(), plan.entries.year.tolist()) == ([1, 3, 0, 2], [0, 1, 2, 3])
    assert plan.entries.reason.tolist() == [Reason.PAST_LIMIT] * 3 + [Reason.FAILS_CODE]
    assert plan.entries.pf == pytest.approx([0.05, 0.03, 0.02, 0.001])
    assert plan.overdue.tolist() == [1, 0, 1, 1, 0]


def test_the_limit_replaces_no_pole_with_one_that_is_hardly_better():
    plan = planned(steady([0.021, 0.05]), 5, limit=0.01)[1], planned(steady([0.021, 0.05], new=0.02), 5, limit=0.01)[1]
    assert [(each.entries.row.tolist(), each.beyond_help.tolist()) for each in plan] == [([1, 0], []), ([1], [0])]


def test_a_pole_waits_for_its_best_year_unless_that_years_budget_is_full():
    stakes = steady(np.array([0, 0, 0, 0.2, 0.2])[:, None] * [1, 0.9], consequence=30 * PRICE)
    roomy, tight = (planned(stakes, poles)[1].entries for poles in (2, 1))
    assert (roomy.year.tolist(), roomy.reason.tolist()) == ([3, 3], [Reason.PAYS] * 2)
    assert (tight.year.tolist(), tight.reason.tolist()) == ([2, 3], [Reason.PAYS_EARLY, Reason.PAYS])


def test_one_sum_is_not_spent_on_a_pole_that_passes_the_limit_only_later():
    stakes = steady(np.array([[0.001, 0.02], *[[0.05, 0.05]] * 4]))
    assert planned(stakes, 5, limit=0.01, is_one_off=True)[1].entries.row.tolist() == [1]


@pytest.mark.parametrize("seed", range(12))
def test_a_plan_keeps_to_its_budget_and_its_savings_add_up(seed):
    random = np.random.default_rng(seed)
    rows, poles, pays = int(random.choice([3, 40, 400])), int(random.choice([1, 7, 60])), seed % 3 > 0
    count = random.choice([1, 1, 2.5, 12], rows)
    stakes = World(seed, rows, 12, Cycle(4, 2, 1.0) if seed % 2 else None, count=count).stakes
    stakes = replace(stakes, pays_for_broken=not pays)
    nothing, plan = planned(stakes, poles, is_worthwhile=pays, is_one_off=seed % 4 == 3)
    lines, saving = plan.entries, nothing.costs.whole - plan.policy.costs.whole
    for policy in (plan.policy, plan.oldest):
        assert (policy.purchases.by_year <= np.r_[poles, [poles * (seed % 4 != 3)] * 11] + 1e-6).all()
    assert (np.bincount(lines.row, lines.poles, rows) <= count + 1e-6).all()
    assert lines.saving.sum() == pytest.approx(saving)
    assert (plan.curve.cost[0], plan.curve.cost[plan.curve.own]) == (nothing.costs.whole, plan.policy.costs.whole)
    assert plan.curve.failures[-1] == pytest.approx(plan.curve.failures[plan.curve.poles >= plan.curve.enough][0])
    if pays:
        assert (lines.saving > 0).all()
        assert plan.oldest.replaced == pytest.approx(plan.policy.replaced)
        assert (np.diff(plan.curve.cost) <= 1e-3 * saving).all()


@pytest.mark.parametrize("is_worthwhile", [True, False])
def test_a_row_of_many_poles_is_planned_as_so_many_rows(is_worthwhile):
    stakes = World(3, 4, 8, Cycle(3, 3, 1.0), count=[5, 1, 7, 3]).stakes
    spread = replace(stakes.rows(np.repeat(np.arange(4), [5, 1, 7, 3])), count=np.ones(16))
    together, apart = (planned(each, 3, is_worthwhile=is_worthwhile)[1] for each in (stakes, spread))
    assert len(together.entries.row) > len(set(together.entries.row))
    for one, other in ((together.policy, apart.policy), (together.oldest, apart.oldest)):
        assert one.failures == pytest.approx(other.failures)
        assert one.costs.whole == pytest.approx(other.costs.whole)


@pytest.mark.parametrize(("poles", "limit"), [(4, None), (15, None), (15, 0.02)])
def test_a_large_plan_saves_all_but_as_much_as_the_exact_one(poles, limit, monkeypatch):
    stakes = World(5, 500, 20, risk=0.05).stakes
    monkeypatch.setattr(budgets, "STEPS", 0)
    nothing, quick = planned(stakes, poles, limit=limit)
    monkeypatch.setattr(worthwhile, "EXACT_CELLS", 10**6)
    exact = planned(stakes, poles, limit=limit)[1]
    assert 0.998 < quick.entries.saving.sum() / exact.entries.saving.sum() < 1.002
    assert exact.policy.costs.whole < nothing.costs.whole
    assert quick.overdue.sum() <= exact.overdue.sum() + 1


@pytest.mark.parametrize("is_worthwhile", [True, False])
def test_a_sample_gives_the_whole_fleets_curve(is_worthwhile, monkeypatch):
    stakes = World(6, 20_000, 10, risk=0.03).stakes
    sampled = planned(stakes, 200, is_worthwhile=is_worthwhile)[1].curve
    monkeypatch.setattr(budgets, "MOST_ROWS", 10**6)
    given = iter([sampled.enough, *sampled.poles[1:]])
    monkeypatch.setattr(budgets, "_rounded_up", lambda _: next(given))
    monkeypatch.setattr(budgets, "STEPS", len(sampled.poles) - 2)
    whole = planned(stakes, 200, is_worthwhile=is_worthwhile)[1].curve
    assert (sampled.sampled, whole.sampled) == (5000, 0)
    assert sampled.cost == pytest.approx(whole.cost, rel=0.01)
    assert sampled.failures == pytest.approx(whole.failures, rel=0.02)


def test_a_weighted_sample_keeps_the_totals_and_the_largest_rows():
    risk = np.random.default_rng(1).lognormal(0, 3, 50_000)
    rows, weights = weighted_sample(1000, np.ones(len(risk)), risk)
    assert (len(rows), weights[rows == risk.argmax()].tolist()) == (1000, [1])
    assert (weights.sum(), weights @ risk[rows]) == pytest.approx((len(risk), risk.sum()), rel=0.005)
