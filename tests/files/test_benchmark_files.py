"""Researchers' files: classic and flexible job shops as text, and the JSON of job_shop_lib."""

import json
import random
from itertools import permutations, product

import pytest

import lsjsp
from lsjsp import InputError, Problem
from lsjsp.files.instances import read_with_account

PAIRS = "2 2\n0 3 1 4\n1 2 0 5\n"
ROUTES = [[[("M0", 3)], [("M1", 4)]], [[("M1", 2)], [("M0", 5)]]]
BOTH = "2 5\n3 1 0 2 2 1 3 2 4 1 3 2\n3 1 1 4 1 4 3 2 0 1 3 2\n"
THREE_JOBS = "3 2 1.3\n1 1 1 5\n1 2 1 4 2 20\n1 1 2 6\n"
FIRST_SETUPS, SECOND_SETUPS = "0 3 9\n7 0 9\n9 9 0\n", "0 2 2\n2 0 1\n2 8 0\n"


@pytest.fixture
def read(tmp_path):
    def from_text(text, name="shop.txt", warning=None, **keys):
        (tmp_path / name).write_text(text, encoding="utf-8")
        instance, account = read_with_account(tmp_path / name, **keys)
        assert warning in "".join(account.warnings) if warning else not account.warnings
        return instance

    return from_text


def routes(instance):
    return [[[(o.machine, o.unit_time) for o in step.options] for step in job.operations] for job in instance.jobs]


@pytest.mark.parametrize("name", ["shop.txt", "shop.fjs", "shop"])
def test_the_content_decides_whatever_the_ending(read, name):
    assert routes(read(PAIRS, name)) == ROUTES
    assert routes(read("2 2\n2 1 0 3 1 1 4\n2 1 1 2 1 0 5\n", name)) == ROUTES


def test_what_fits_two_formats_is_refused_until_the_user_chooses(read):
    with pytest.raises(InputError, match=r"instance.format=classic or instance.format=flexible"):
        read(BOTH)
    assert [len(route) for route in routes(read(BOTH, format="classic"))] == [6, 6]
    assert [len(route) for route in routes(read(BOTH, format="flexible"))] == [3, 3]
    assert read(BOTH, "shop.fjs") == read(BOTH, format="flexible") == read(BOTH, "shop.csv", format="flexible")
    with pytest.raises(InputError, match="did you mean 'flexible'"):
        read(BOTH, format="flexibel")


def test_the_format_is_a_key_of_the_commands(space):
    space.write("shop.txt", BOTH)
    assert "instance.format=flexible" in space.call("inspect shop.txt", 2).err
    assert "6 step(s)" in space.call("inspect shop.txt instance.format=flexible").out


def test_a_flexible_shop_does_not_pass_for_a_classic_one_even_if_it_is_damaged(read):
    text = "12 9\n" + "1 2 1 3 2 4\n" * 12
    assert routes(read(text)) == [[[("M1", 3), ("M2", 4)]]] * 12
    with pytest.raises(InputError, match=r"ends within job 12.*instance.format=classic"):
        read(text.removesuffix(" 2 4\n"))


def test_the_lines_of_an_fjs_file_may_break_anywhere(read):
    assert routes(read("2 2\n2 1 0 3\n1 1 4 2 1 1\n2 1 0 5\n", "shop.fjs")) == ROUTES


@pytest.mark.slow
def test_the_public_flexible_shops_are_the_same_as_text_files(shared, read):
    files = sorted((shared / "fjsplib").glob("*.fjs"))
    assert len(files) == 336
    for file in files:
        assert read(file.read_text(), f"{file.stem}.txt") == lsjsp.read_instance(file)


@pytest.mark.parametrize(
    "lines",
    [
        "Release times: 0 20",
        "release_dates = [0, 20]",
        "RELEASE\n0 20",
        "# ready times\n0\n20",
        "0 20  # release dates",
        "Arrival times:\t0\t20\nOptimum: 27",
    ],
)
def test_labelled_release_times_are_read(read, lines):
    for shop in (PAIRS, "2 2\n2 1 0 3 1 1 4\n2 1 1 2 1 0 5\n", "2 2\n3 4\n2 5\n1 2\n2 1\n"):
        instance = read(shop + lines)
        assert (routes(instance), [job.release for job in instance.jobs]) == (ROUTES, [0, 20])


def test_due_dates_deadlines_and_weights_are_read(read):
    jobs = read(PAIRS + "Due dates: 9 12\nWeights: 1 4\nDeadlines: 30 40\n").jobs
    assert [(job.due, job.weight, job.deadline) for job in jobs] == [(9, 1, 30), (12, 4, 40)]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PAIRS + "Freigabe: 0 20", "line 4: the numbers in 'Freigabe: 0 20'"),
        (PAIRS + "0 20 (heads)", "line 4"),
        (PAIRS + "0 20", "line 4: there is more than the 2 jobs"),
        (PAIRS + "5 20", "line 4: there is more than the 2 jobs"),
        (PAIRS + "job 2 cannot start before 20", "line 4"),
        (PAIRS + "r1=0 r2=20", "line 4"),
        (PAIRS + "Release: 0 20 30", "line 4: 3 release for 2 jobs"),
        (PAIRS + "Release: -5 20", "line 4: '-5' is not a whole number"),
        ("Release times: 2 2\n" + PAIRS, "line 1: the release times stand before"),
        ("Horizon: 20\n" + PAIRS, "line 1"),
        ("Setup time 5\n" + PAIRS, "line 1"),
        (PAIRS.replace("\n1 2", "\nlag 7\n1 2"), "line 3"),
        (PAIRS.replace("0 5", "0 x"), "line 3"),
        ("2 3\n0 3 1 4 2 2\nlag 7\n1 2 0 5 2 2", "line 3"),
        (THREE_JOBS.replace("\n1 1 2", "\nwait 7\n1 1 2"), "line 4"),
        (THREE_JOBS + "Transport 4 4", "line 5"),
    ],
)
def test_no_line_of_numbers_is_dropped(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_titles_and_remarks_are_skipped(read):
    title = " +++++\n instance ft02\n +++++\n Fisher and Thompson 2x2 instance (Table 1, instance 5)\n"
    assert routes(read(f"{title}{PAIRS}Best known makespan: 9\n# seeds 1 2\nEOF")) == ROUTES
    assert routes(read(title + PAIRS.replace("0 3", "0 9") + title + PAIRS, number=2)) == ROUTES


def test_a_last_route_that_may_be_cut_off_gets_a_warning(read):
    read(PAIRS.removesuffix(" 0 5\n"), warning="line 3 is the only short route")


@pytest.mark.parametrize("times_first", [True, False])
@pytest.mark.parametrize(
    ("times", "machines"),
    [
        ("Times", "Machines"),
        ("# durations", "# machine order"),
        ("PROCESSING_TIMES:", "Routing:"),
        ("[Bearbeitungszeiten]", "[Maschinenfolge]"),
        ("Tiempos", "Máquinas"),
        ("", "Machine sequence"),
        ("Times", ""),
    ],
)
def test_two_matrices_are_read_by_their_labels(read, times, machines, times_first):
    blocks = [f"{times}\n3 2 1\n1 3 2\n", f"{machines}\n0 1 2\n2 0 1\n"]
    instance = read("2 3\n" + "".join(blocks if times_first else reversed(blocks)))
    assert routes(instance) == [[[("M0", 3)], [("M1", 2)], [("M2", 1)]], [[("M2", 1)], [("M0", 3)], [("M1", 2)]]]


def test_two_matrices_without_known_labels(read):
    assert routes(read("2 2\n0 1\n1 0\n3 4\n2 5\n")) == ROUTES
    for first, second in (("Gammes", "Valeurs"), ("Times", "Setup times"), ("Machines", "Times by machine")):
        with pytest.raises(InputError, match="label one Times and the other Machines"):
            read(f"2 2\n{first}\n1 2\n2 1\n{second}\n2 1\n2 1\n")


@pytest.mark.parametrize(
    "setups",
    [
        f"\n{FIRST_SETUPS}{SECOND_SETUPS}",
        f"Setup times\n{FIRST_SETUPS}\n{SECOND_SETUPS}",
        f"Machine 2\n{SECOND_SETUPS}Machine 1\n{FIRST_SETUPS}",
        f"# setups of machine 0\n{FIRST_SETUPS}# setups of machine 1\n{SECOND_SETUPS}",
    ],
)
def test_setup_matrices_become_changeovers(read, setups):
    changeovers = read(THREE_JOBS + setups, "shop.fjs").changeovers
    assert changeovers["M1"] == lsjsp.Changeovers([0, 0, 0], [[0, 3, 0], [7, 0, 0], [0, 0, 0]])
    assert changeovers["M2"] == lsjsp.Changeovers([0, 0, 0], [[0, 0, 0], [0, 0, 1], [0, 8, 0]])


def test_matrices_that_may_be_something_else_are_not_read_in_silence(read):
    for rest, message in (
        (FIRST_SETUPS, "not 2 setup matrices of 3 × 3"),
        (f"Transport times\n{FIRST_SETUPS}{SECOND_SETUPS}", "may be no setups"),
        (f"Machine 2\n{FIRST_SETUPS}Machine 2\n{SECOND_SETUPS}", "each machine once"),
    ):
        with pytest.raises(InputError, match=message):
            read(THREE_JOBS + rest, "shop.fjs")
    read(THREE_JOBS.replace("3 2", "3 3") + FIRST_SETUPS * 3, warning="taken for that of machine 1")


def shortest_makespan(jobs, setups):
    """Try every order of the steps with every choice of (machine, worker, time). A setup waits for its job."""
    steps = [(j, options) for j, job in enumerate(jobs) for options in job]
    makespans = []
    for order in permutations(range(len(steps))):
        if any(a > b and steps[a][0] == steps[b][0] for i, a in enumerate(order) for b in order[i + 1 :]):
            continue
        for choices in product(*(options for _, options in steps)):
            free, last = {}, {}
            for i in order:
                machine, worker, time = choices[i]
                needed = [("job", steps[i][0]), ("machine", machine), *([("worker", worker)] if worker else [])]
                setup = setups[machine][last[machine]][i] if setups and machine in last else 0
                free |= dict.fromkeys(needed, max(free.get(key, 0) for key in needed) + setup + time)
                last[machine] = i
            makespans.append(max(free.values()))
    return min(makespans)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("has_workers", [False, True])
def test_setups_by_step_and_workers_give_the_optimum_of_brute_force(read, seed, has_workers):
    rng = random.Random(seed)
    lines, jobs = ["2 2 2"], [[], []]
    for job in jobs:
        numbers = [2]
        for _ in range(2):
            machines = rng.choice([[1], [2], [1, 2], [1, 2]])
            numbers.append(len(machines))
            job.append([])
            for machine in machines:
                workers = rng.choice([[1], [2], [1, 2]]) if has_workers else [None]
                options = [(machine, worker, rng.randint(1, 20)) for worker in workers]
                job[-1] += options
                numbers += [machine, len(workers)] if has_workers else [machine]
                numbers += [number for _, *rest in options for number in rest if number]
        lines.append(" ".join(map(str, numbers)))
    setups = {} if has_workers else {m: [rng.choices(range(1, 15), k=4) for _ in range(4)] for m in (1, 2)}
    lines += [" ".join(map(str, row)) for matrix in setups.values() for row in matrix]
    result = lsjsp.solve(Problem(read("\n".join(lines), "shop.fjs")), "cpsat")
    assert (result.status, result.makespan) == ("optimal", shortest_makespan(jobs, setups))


def test_a_worker_must_be_one_of_those_announced(read):
    with pytest.raises(InputError, match="line 3: unknown worker 2"):
        read("2 2 1\n1 1 1 1 1 7\n1 1 2 1 2 5\n", "shop.fjs")


LIBRARY = {"name": "pair", "duration_matrix": [[3, 4], [2, 5]], "machines_matrix": [[0, 1], [1, 0]], "metadata": {}}


@pytest.mark.parametrize("name", ["shop.json", "shop.yaml"])
def test_the_json_of_job_shop_lib(read, name):
    instance = read(json.dumps(LIBRARY), name)
    assert (instance.name, routes(instance)) == ("pair", ROUTES)
    more = {
        "machines_matrix": [[[0, 1], [1]], [[1], [0]]],
        "release_dates_matrix": [[0, 0], [20, 22]],
        "due_dates_matrix": [[None, 9], [None, None]],
        "deadlines_matrix": [[None, None], [40, 40]],
    }
    instance = read(json.dumps(LIBRARY | more), name)
    assert routes(instance)[0][0] == [("M0", 3), ("M1", 3)]
    assert [(job.release, job.due, job.deadline) for job in instance.jobs] == [(0, 9, None), (20, None, 40)]
    read(json.dumps(LIBRARY | {"lags": [1, 2]}), name, warning="'lags'")


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"machines_matrix": [[0, 1], [1]]}, "machines_matrix differs in shape"),
        ({"release_dates_matrix": [[0, 0], [0, 3]]}, "job 2: step 2 has a release date of its own"),
        ({"deadlines_matrix": [[5, 30], [None, None]]}, "job 1: step 1 has a deadline of its own"),
        ({"duration_matrix": [[3, -4], [2, 5]]}, "job 1: a duration is negative"),
    ],
)
def test_what_our_rules_cannot_express_is_refused_with_its_cause(read, more, message):
    with pytest.raises(InputError, match=message):
        read(json.dumps(LIBRARY | more), "shop.json")
