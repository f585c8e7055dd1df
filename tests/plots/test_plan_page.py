"""The page of a plan, in a browser: days, folding, what has changed, people, suppliers and paper."""

import colorsys
import re
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import openpyxl
import pytest
from helpers import EXAMPLES
from plotly.colors import hex_to_rgb

import lsjsp
from lsjsp import Calendar, Instance, Job, Objective, Operation, Problem, Result, Schedule, Task
from lsjsp.instances.edits import with_breakdown, with_rush_order
from lsjsp.lab.running.review import Reviewer, review
from lsjsp.model.explaining.review import Review
from lsjsp.model.shop.dates import WallClock
from lsjsp.plots.front import front_page
from lsjsp.plots.plan import plan_page

START = datetime(2027, 1, 4, 6)
DAY = 1440
CHART = "document.querySelector('.plan .chart')"


@pytest.fixture
def visit(browser, tmp_path):
    def visit(problem, schedule, told=None):
        assert lsjsp.check(problem, schedule) == []
        (tmp_path / "plan.html").write_text(plan_page("plan", problem, schedule, (), None, review=told), "utf-8")
        page = browser(tmp_path / "plan.html")
        page.wait_for_function("history.state?.view")
        return page

    return visit


@pytest.fixture(scope="module")
def week():
    problem = Problem(lsjsp.read_instance(EXAMPLES / "machine_shop.xlsx"), "seqdep", objective="tardiness")
    return problem, lsjsp.solve(problem, "dispatch").schedule


def traces(page, name):
    return page.evaluate(f"name => {CHART}.data.filter(trace => trace.name === name)", name)


def day_labels(page):
    """Return the left edge of each label of a day, by its weekday and number."""
    ticks = page.locator(".plan .xtick text").evaluate_all(
        "all => all.map(t => [t.textContent, t.getBoundingClientRect().x])"
    )
    return {found[0]: x for words, x in ticks if (found := re.match(r"[A-Z][a-z]{2} \d\d?", words))}


def days_over_bars(page):
    """Return for each visible bar the day on which its processing begins, and the label that stands over it."""
    bars = page.evaluate(
        """() => [...document.querySelectorAll('.plan .trace.bars')].flatMap(group => {
          const trace = group.__data__[0].trace;
          const frame = document.querySelector('.plan .nsewdrag').getBoundingClientRect();
          if (!(trace.meta >= 0)) return [];
          return [...group.querySelectorAll('.point path')]
            .map((bar, i) => [trace.hovertext[i], bar.getBoundingClientRect()])
            .filter(([words], i) => trace.hovertext.indexOf(words) === i)
            .filter(([, box]) => box.width > 2 && box.x > frame.x && box.x < frame.right - 60)
            .map(([words, box]) => [words, box.x + 2]);
        })"""
    )
    labels = day_labels(page)
    pairs = []
    for words, x in bars:
        begins = datetime.fromisoformat(re.search(r"processing \w+ (\S+ \S+)", words)[1])
        if begins.hour not in (14, 22):  # a setup may end as its machine closes
            pairs.append((f"{begins:%a} {begins.day}", max((at, day) for day, at in labels.items() if at <= x + 3)[1]))
    return pairs


@pytest.mark.slow
def test_folded_work_stands_under_its_day_through_paging_zooming_and_back(week, visit, tmp_path):
    problem, schedule = week
    page = visit(problem, schedule)

    def folded_days():
        pairs = days_over_bars(page)
        assert pairs and all(day == label for day, label in pairs) and page.locator(".fold").is_checked()
        return list(day_labels(page))

    assert "Wed 6" in day_labels(page)
    page.locator(".fold").check()
    working_days = ["Mon 4", "Tue 5", "Thu 7", "Fri 8", "Sat 9", "Mon 11", "Tue 12"]  # with a holiday, and overtime
    assert folded_days()[:7] == working_days
    assert len(traces(page, "days")[0]["x"]) >= 3 * (len(working_days) - 1)
    page.locator("[data-days='1']").click()
    for day in working_days[:4]:
        assert folded_days() == [day]
        page.get_by_label("later").click()
    page.get_by_label("earlier").click()
    page.locator("[data-days='3']").click()
    assert folded_days() == working_days[3:6]

    (tmp_path / "other.html").write_text("<p>Elsewhere")
    page.goto((tmp_path / "other.html").as_uri())
    page.go_back()
    page.wait_for_selector(".xtick >> text=Fri 8")
    assert folded_days() == working_days[3:6]

    page.locator("[data-days='0']").click()
    page.locator(".plan .nsewdrag").scroll_into_view_if_needed()
    labels, y = day_labels(page), page.locator(".plan .nsewdrag").bounding_box()["y"] + 100
    page.mouse.move(labels["Tue 5"] + 40, y)
    page.mouse.down()
    page.mouse.move(labels["Fri 8"] - 20, y, steps=4)
    page.mouse.up()
    page.wait_for_function("history.state.view.span")
    assert folded_days() == ["Tue 5", "Thu 7"]
    page.locator("[data-title='Reset axes']").first.click()
    page.wait_for_function("!history.state.view.span")
    assert folded_days()[:7] == working_days


@pytest.mark.slow
def test_after_a_replan_the_news_stand_out_and_an_order_is_followed_into_its_kept_work(week, visit):
    problem, schedule = week
    rushed = replace(problem, instance=with_rush_order(problem.instance, 0, "Rush", 1680, 4000))
    day = lsjsp.replan(rushed, schedule, 1680, made_for=problem)
    new = lsjsp.solve(day.problem, "dispatch").schedule
    told = Review.of(day, new)
    page = visit(day.problem, new, told)
    assert {"new order", "changed"} <= set(page.locator(".legendtext").all_text_contents())
    assert page.locator("tr.new td").first.text_content() == "Rush" and "new orders: Rush" in page.inner_text(".news")
    page.locator(".only-news").check()
    lit = page.evaluate(
        f"""{CHART}.data.filter(trace => trace.meta >= 0 && trace.opacity !== 0.14).flatMap(
          trace => trace.customdata.filter((_, i) => trace.marker.opacity[i] === 1)
            .map(key => [trace.name, ...key.slice(1)]))"""
    )
    changed = {change.new[:3] for change in told.changes if change.new}
    assert changed and set(map(tuple, lit)) == changed | {task[:3] for task in new if task.job == "Rush"}

    name = next(task.job for task in day.kept if task.job in new.completions())
    page.locator("[data-order]", has_text=name).click()
    (kept,) = traces(page, "kept")
    assert [opacity == 1 for opacity in kept["marker"]["opacity"]] == [name in words for words in kept["hovertext"]]
    first_end = START + timedelta(minutes=min(task.end for task in day.kept if task.job == name))
    assert min(filter(None, traces(page, "route")[0]["x"])).startswith(f"{first_end:%Y-%m-%d %H:%M}")


def test_neighbours_get_other_colours_and_none_is_red():
    problem = Problem(lsjsp.builtin_instance("plant"))
    schedule = lsjsp.solve(problem, "dispatch").schedule
    colours = {
        trace.name: trace.marker.color for trace in lsjsp.gantt(schedule, problem).data if trace.meta is not None
    }
    assert len(colours) == 40
    for queue in schedule.by_machine().values():
        assert all(colours[a.job] != colours[b.job] for a, b in pairwise(queue) if a.job != b.job)
    for colour in colours.values():
        hue, saturation, _ = colorsys.rgb_to_hsv(*hex_to_rgb(colour))
        assert 20 < 360 * hue < 330 and saturation > 0.25


@pytest.mark.slow
def test_a_long_name_does_not_squeeze_the_chart(visit):
    machine, job = "Five-axis machining centre in the north hall " * 2, "X" * 100
    problem = Problem(Instance("x", [machine], [Job(job, 1, 1, [Operation(machine, 5)])]))
    page = visit(problem, Schedule([Task(job, 1, 1, machine.strip(), 1, 0, 0, 5)]))
    assert page.locator(".plan .nsewdrag").bounding_box()["width"] > 1000
    assert page.evaluate("document.documentElement.scrollWidth") <= 1400


@pytest.mark.slow
def test_paper_has_the_whole_plan_and_all_its_tables(week, visit):
    problem, schedule = week
    page = visit(problem, schedule, review(problem, schedule, None))
    page.locator("[data-days='1']").click()
    page.get_by_text("Why orders are late").click()
    page.set_viewport_size({"width": 718, "height": 1000})  # A4 upright
    page.emulate_media(media="print")
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    chart = page.locator(".on-paper").first
    box = chart.locator(".main-svg").first.bounding_box()
    assert box["x"] + box["width"] <= 718 and not page.locator(".plan .chart").is_visible()
    assert chart.locator(".ytick").all_text_contents() == [*problem.instance.machines, "due"]
    assert re.search("Mon ?4.*Fri ?8.*Mon ?11", "".join(chart.locator(".xtick").all_text_contents()))
    for table in page.locator(".orders, .told").all():
        assert table.is_visible() and table.evaluate("box => box.scrollHeight <= box.clientHeight + 1")
        assert table.locator("table").bounding_box()["width"] <= 718
    assert page.locator(".told").count() == 1


def people_and_supplier():
    """Return a plan with setups that are handed over and paused, and with three lots that are outside at once."""
    week = 7 * DAY
    shifts = [
        Calendar([(DAY * day + begin, DAY * day + end) for day in range(5)], week)
        for begin, end in ((0, 960), (0, 480), (480, 960))
    ]
    route = [Operation("Saw", 1, 30, uses={"Setter": "setup"}), Operation("Hardener", 2 * DAY, units_per_cycle=30)]
    job = Job("A", 30, 3, route, due=DAY, deadline=4 * DAY)
    shop = Instance(
        "x",
        ["Saw", "Hardener"],
        [job],
        calendars={"Saw": shifts[0]},
        resources={"Setter": shifts[1:]},
        outside=["Hardener"],
        start=START,
        time_unit="minutes",
    )
    tasks = []
    for lot, (setup, start) in enumerate(((470, 500), (520, 550), (950, DAY + 20)), 1):
        tasks.append(Task("A", lot, 1, "Saw", 10, setup, start, start + 10))
        tasks.append(Task("A", lot, 2, "Hardener", 10, start + 10, start + 10, start + 10 + 2 * DAY))
    return Problem(shop, objective="tardiness"), Schedule(tasks)


def test_people_and_suppliers_have_lanes(visit):
    problem, schedule = people_and_supplier()
    page = visit(problem, schedule, review(problem, schedule, None))
    assert page.locator(".plan .ytick").all_text_contents() == [
        "Saw",
        "Hardener (outside)",
        "Setter 1",
        "Setter 2",
        "due",
    ]
    _, _, early, late, _ = page.evaluate(f"{CHART}.layout.yaxis.tickvals")
    (order,) = traces(page, "A")
    assert len({row for row, key in zip(order["y"], order["customdata"], strict=True) if key[2] == 2}) == 3

    def spans(trace, row):
        bars = zip(trace["y"], trace["base"], trace["x"], strict=True)
        return [(base[8:16], length // 60_000) for y, base, length in bars if y == pytest.approx(row)]

    (duties,), (closed,), (pauses,) = (traces(page, name) for name in ("Setter", "closed", "pause"))
    assert spans(duties, early) == [("04 13:50", 10), ("05 06:00", 20)]
    assert spans(duties, late) == [("04 14:00", 20), ("04 14:40", 30), ("04 21:50", 10)]
    assert spans(closed, early)[0] == ("04 14:00", 960) and spans(closed, late)[0] == ("04 06:00", 480)
    assert late in pauses["y"] and len(traces(page, "hand-over")[0]["x"]) == 2 * 3
    assert traces(page, "deadline")[0]["x"] == ["2027-01-08 06:00:00"] and "deadline" in page.inner_text(".orders")
    why_late, to_send = page.locator(".told").all_inner_texts()
    assert "the lead time of Hardener (2 d)" in why_late and to_send.count("Hardener") == 3


def test_the_workbook_says_what_to_send_and_who_takes_over(tmp_path):
    problem, schedule = people_and_supplier()
    lsjsp.write_schedule(schedule, tmp_path / "plan.xlsx", problem.instance)
    book = openpyxl.load_workbook(tmp_path / "plan.xlsx")

    def column(sheet, name):
        header, *rows = book[sheet].values
        return [row[header.index(name)] for row in rows]

    assert column("Saw", "goes to") == ["Hardener (outside)"] * 3
    assert column("Saw", "with") == ["Setter 1, Setter 2", "Setter 2", "Setter 2, Setter 1"]
    assert column("Hardener", "expect back")[0] == datetime(2027, 1, 6, 14, 30)
    assert column("send and expect back", "expect back")[0] == "Wed 2027-01-06 14:30"
    assert column("Setter 1", "remark") == ["hands over to Setter 2", "takes over from Setter 2"]
    assert column("Setter 2", "remark")[-1] == "pauses until Tue 2027-01-05 06:00; hands over to Setter 1"
    assert column("orders", "deadline") == [datetime(2027, 1, 8, 6)]
    hours = [3 * 480 + 30, 3 * 480]  # of each setter, until the last lot is back
    assert column("machines", "load_percent")[1:] == [None, round(3000 / hours[0], 1), round(6000 / hours[1], 1)]


@pytest.mark.parametrize(
    ("step", "shop", "objective", "cause"),
    [
        (
            {"uses": {"Setter": "setup"}},
            {"resources": {"Setter": [Calendar([(40, 99)])]}},
            {},
            "the hours of Setter (40)",
        ),
        ({"max_wait": 0}, {}, {}, "a start put off to keep the longest wait after it (40)"),
        ({}, {}, {"earliness": 1}, "starts put off so that no order is early (40)"),
        (
            {},
            {"calendars": {"Saw": Calendar([(10, None)], closed=[(5, 40)])}},
            {},
            "Saw down from 5 to 40 (30); closed hours (10)",
        ),
    ],
)
def test_why_late_names_the_cause(step, shop, objective, cause):
    job = Job("A", 1, 1, [Operation("Saw", 1, 1, **step), Operation("Mill", 1)], due=5)
    problem = Problem(Instance("x", ["Saw", "Mill"], [job], **shop), objective=Objective(tardiness=1, **objective))
    schedule = Schedule([Task("A", 1, 1, "Saw", 1, 40, 41, 42), Task("A", 1, 2, "Mill", 1, 42, 42, 43)])
    _, (row,) = review(problem, schedule, None).late_table(WallClock(None, 1))
    assert lsjsp.check(problem, schedule) == [] and row[3:] == ["40 at Saw (step 1)", cause]


@pytest.mark.slow
def test_each_point_of_a_front_says_why_its_orders_are_late(browser, tmp_path):
    jobs = [
        Job(name, 1, 1, [Operation("Saw", time)], due=due, weight=weight)
        for name, time, due, weight in (("Big", 30, 30, 1), ("Small", 5, 40, 9))
    ]
    plain = Problem(Instance("x", ["Saw"], jobs), objective=Objective(measures=["tardy_jobs", "flow_time"]))
    problem = replace(plain, instance=with_breakdown(plain, "Saw", 31, 41))
    schedules = [
        Schedule([Task("Small", 1, 1, "Saw", 1, 0, 0, 5), Task("Big", 1, 1, "Saw", 1, 5, 5, 45)]),
        Schedule([Task("Big", 1, 1, "Saw", 1, 0, 0, 30), Task("Small", 1, 1, "Saw", 1, 30, 30, 45)]),
    ]
    result = Result(schedules[0], front=[Result(one, measures=problem.measures(one)) for one in schedules])
    (tmp_path / "front.html").write_text(front_page("", problem, result, (), Reviewer(problem, None).review), "utf-8")
    page = browser(tmp_path / "front.html")
    for point, late, other in ((1, "Small", "Big"), (0, "Big", "Small")):
        page.locator(f"[data-point='{point}']").click()
        page.get_by_text(f"Point {point + 1}:").wait_for()
        row = page.locator(".told tr").last.inner_text()
        assert row.startswith(late) and "Saw down from 31 to 41 (10)" in row and f"order {other}" in row
