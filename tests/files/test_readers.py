import io
import json
import zipfile
from decimal import Decimal

import openpyxl
import pytest
import yaml
from helpers import DEPTH, EXAMPLES, workbook
from hypothesis import given, settings
from hypothesis import strategies as st

import lsjsp
from lsjsp import Changeovers, InputError, Instance, Job, Operation, Problem, read_instance

HEADER = "job,demand,max_lots,machine,unit_time,setup"
CLEAN = f"{HEADER}\n007,1200,2,Fräse,0.35,15\n007,1200,2,NA,2,0\nCafé,5,1,NA,1.5,7\n"
JOBS = (
    Job("007", 1200, 2, [Operation("Fräse", Decimal("0.35"), 15), Operation("NA", 2)]),
    Job("Café", 5, 1, [Operation("NA", Decimal("1.5"), 7)]),
)
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")


def read(tmp_path, content, name="shop.csv", **options):
    (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_instance(tmp_path / name, **options)


FORMS = {
    "clean": CLEAN,
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows": EUROPEAN.replace("\n", "\r\n").encode("cp1252"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decomposed accents": CLEAN.replace("é", "e\u0301"),
    "sep line": "sep=;\n" + EUROPEAN,
    "thousands": EUROPEAN.replace("1200", "1.200", 1).replace("1200", "1\u00a0200"),
    "quoted thousands": CLEAN.replace("1200", '"1,200"'),
    "quoted decimal commas": CLEAN.replace("0.35", '"0,35"').replace("1.5", '"1,5"'),
    "headers": CLEAN.replace(HEADER, " Job ,DEMAND,Max Lots,Machine,Unit time (min),Setup"),
    "title and empty rows": "Week 12; jobs, as planned\n\n" + CLEAN.replace("\n", "\n,,,,,\n\n"),
    "extra columns": "\n".join(f'note,{line},"a, b"' for line in CLEAN.splitlines()),
    "first row only": CLEAN.replace("007,1200,2,NA,2,0", ",,,NA,2,"),
    "header again": CLEAN.replace("Café", f"{HEADER}\nCafé"),
    "steps": f"step,{HEADER}\n20,007,,,NA,2,0\n1,Café,5,1,NA,1.5,7\n10,007,1200,2,Fräse,0.35,15\n",
}


@pytest.mark.parametrize("form", FORMS)
def test_csv_as_people_save_it(tmp_path, form):
    assert read(tmp_path, FORMS[form]).jobs == JOBS


def test_a_code_page_is_never_guessed_in_silence(tmp_path, caplog):
    polish = CLEAN.replace("Café", "Łożysko").encode("cp1250")
    assert read(tmp_path, polish, encoding="cp1250").jobs[1].name == "Łożysko"
    assert not caplog.text
    assert read(tmp_path, CLEAN.encode("utf-8-sig"), encoding="cp1250").jobs == JOBS
    read(tmp_path, polish)
    assert "read as Windows-1252, which gives 'Fräse' in line 2" in caplog.text and "instance.encoding" in caplog.text
    with pytest.raises(InputError, match="line 2 is not utf-8 text"):
        read(tmp_path, polish, encoding="utf-8")
    with pytest.raises(InputError, match="unknown encoding 'polish'"):
        read(tmp_path, polish, encoding="polish")


def test_names_that_may_be_one_are_pointed_out(tmp_path, caplog):
    instance = read(tmp_path, f'{HEADER}\n"Base\nplate",1,1,Saw,1,0\nBase plate,1,1,saw.,1,0\n')
    assert [job.name for job in instance.jobs] == ["Base plate"]
    assert "'Saw' and 'saw.' count as two machines" in caplog.text


def test_a_workbook_as_people_save_it(tmp_path):
    rows = [
        ["Plan"],
        [],
        [None, *HEADER.title().split(",")],
        [None, 7, 1200.0, "2", "Fräse", 0.1 + 0.25000000000000006, 15],
    ]
    rows += [[None, None, None, None, "NA", 2], [], [None, " Café", 5, 1, "NA", "1,5", 7]]
    book = openpyxl.load_workbook(io.BytesIO(workbook(notes=[["notes"]], plan=rows)))
    book["plan"]["B4"].number_format = "000"
    book.save(tmp_path / "shop.xlsx")
    assert read_instance(tmp_path / "shop.xlsx").jobs == JOBS


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("0.35", "-1"), "row 2, column unit_time: .*negative"),
        (CLEAN.replace("0.35", "3 or 4"), "row 2, column unit_time: '3 or 4' is not a number"),
        (CLEAN.replace("0.35", "0,35"), "row 2, column 7: .*beyond the header"),
        (CLEAN.replace("Café,5", "Café,5.5"), "row 4, column demand: .*whole number"),
        (CLEAN.replace("Café,5", "Café,"), "row 4, column demand: the cell is empty"),
        (CLEAN.replace("1200,2,NA", "900,2,NA"), "row 3, column demand: 900 here but 1200 in row 2"),
        (CLEAN.replace("machine", "where"), "row 1: the header lacks machine; .*instance.columns.machine=where"),
        (CLEAN.replace("setup", "setups"), "did you mean setup"),
        (CLEAN.replace("setup", "demand"), "column demand: the header stands twice"),
        (f"{HEADER}\nx;1;1;A;1.250;0".replace(",", ";"), "row 2, column unit_time: .*instance.decimal"),
        (f"{HEADER}\nx,1.000,1,A,1,0", "row 2, column demand: .*instance.decimal"),
        (f"{HEADER},step\nx,1,1,A,1,0,1\nx,1,1,A,2,0,1", "row 3, column step: .*row 2"),
        (f'{HEADER},note\nx,1,1,A,1,0,"open\ny,1,1,A,1,0,\n', "quote that is not closed"),
        (HEADER, "no jobs"),
        ("", "no header"),
    ],
)
def test_a_bad_table_names_the_file_row_column_and_cause(tmp_path, content, message):
    with pytest.raises(InputError, match=f"shop.csv.*{message}"):
        read(tmp_path, content)


def test_the_decimal_mark_can_be_given(tmp_path):
    table = f"{HEADER}\nx;1;1;A;1.250;0".replace(",", ";")
    times = [read(tmp_path, table, decimal=mark).jobs[0].operations[0].unit_time for mark in ("point", "comma")]
    assert times == [Decimal("1.25"), 1250]


def test_a_formula_without_a_value_is_not_a_zero(tmp_path):
    with pytest.raises(InputError, match="row 2, column setup: the formula"):
        read(tmp_path, workbook(plan=[HEADER.split(","), ["x", 1, 1, "A", 1, "=2*3"]]), "shop.xlsx")


def test_changeovers(tmp_path):
    table = (EXAMPLES / "changeovers.csv").read_text()
    from_csv = read_instance(EXAMPLES / "shop.csv", changeovers=EXAMPLES / "changeovers.csv")
    assert from_csv == read_instance(EXAMPLES / "shop.xlsx")
    assert from_csv.changeovers["Saw"] == Changeovers([15, 10, 0], [[0, 8, 0], [12.5, 0, 0], [0, 0, 0]])
    for text, message in (
        (table.replace("Saw,Bracket,Hinge,8\n", ""), "'Saw' has no row with from 'Bracket' and to 'Hinge'"),
        (table.replace("Saw,,Hinge", "Saw,,Hinges"), "row 3, column to: .*did you mean 'Hinge'"),
        (table + "Saw,,Hinge,11\n", "row 20, column setup: 11 here but 10 in row 3"),
    ):
        (tmp_path / "c.csv").write_text(text)
        with pytest.raises(InputError, match=message):
            read_instance(EXAMPLES / "shop.csv", changeovers=tmp_path / "c.csv")


def document(**operation):
    route = [{"machine": "A", "unit_time": 1} | operation]
    return {"machines": ["A"], "jobs": [{"name": "x", "demand": 2, "max_lots": 1, "operations": route}]}


@pytest.mark.parametrize("ending", ["json", "yaml"])
@pytest.mark.parametrize(
    ("content", "message"),
    [
        (document(machine="B"), "job 'x', step 1: unknown machine 'B'"),
        (document(unit_time=-1), "job 'x': step 1: unit_time is negative"),
        (document(unit_time=True), "unit_time must be a number"),
        (document(unit_time=float("nan")), "unit_time must be a number"),
        (document(setups=1), "did you mean 'setup'"),
        (document() | {"changeovers": {"A": {"initial": [1], "matrix": [[1, 2]]}}}, "'A': matrix row 1 has 2 entries"),
        (document() | {"jobs": [{"name": "x"}]}, "job 'x': demand is missing"),
        (document() | {"format_version": 5}, "upgrade"),
        ([], "expected a mapping"),
    ],
)
def test_a_bad_document_names_the_place(tmp_path, ending, content, message):
    with pytest.raises(InputError, match=f"shop.{ending}: .*{message}"):
        read(tmp_path, (json.dumps if ending == "json" else yaml.safe_dump)(content), f"shop.{ending}")


def test_yaml_names_stay_text(tmp_path):
    names = ["007", "NO", "1:30", "null", "${oc.env:HOME}"]
    lines = [f"- name: {name}\n  <<: *base" for name in names]
    base = "- &base {name: x, demand: 1e3, max_lots: 1, operations: [{machine: 01, unit_time: 0.10}]}"
    instance = read(tmp_path, "\n".join(["jobs:", base, *lines]).encode("utf-16"), "shop.yml")
    assert [job.name for job in instance.jobs[1:]] == names
    assert instance.jobs[1] == Job("007", 1000, 1, [Operation("01", Decimal("0.1"))])


def inflated(filling, times):
    out = io.BytesIO()
    with (
        zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
        archive.open("xl/sharedStrings.xml", "w") as part,
    ):
        for _ in range(times):
            part.write(filling * 1_000_000)
    return out.getvalue()


BOMBS = {
    "aliases.yaml": lambda: (
        "a0: &a0 [x, x]\n" + "".join(f"a{i + 1}: &a{i + 1} [*a{i}, *a{i}, *a{i}]\n" for i in range(40))
    ),
    "deep.yaml": lambda: "[" * 100_000,
    "deep.json": lambda: "[" * 100_000,
    "large.json": lambda: " " * 50_000_001,
    "lots.csv": lambda: f"{HEADER}\nx,1000000000,1000000000,A,1,0",
    "bytes.xlsx": lambda: inflated(b" ", 101),
    "rows.csv": lambda: HEADER + "\nx,1,1,A,1,0" * 200_001,
    "tags.xlsx": lambda: inflated(b"<si/>", 5),
}


@pytest.mark.parametrize("name", BOMBS)
def test_what_passes_a_limit_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="the limit is"):
        read(tmp_path, BOMBS[name](), name)


def test_totals_that_would_lose_digits_are_refused():
    with pytest.raises(InputError, match="15 digits"):
        Problem(Instance("i", ["A"], [Job("x", 10**9, 1, [Operation("A", Decimal("10.000001"))])]))


NAMES = st.one_of(
    st.sampled_from(
        ["=1+1", "'=1", "-", "@x", "<script>", "007", "NA", "1e3", "a,b", 'a"b', "${x}", "history", "job", "_x0041_"]
    ),
    st.text(st.characters(categories=["L", "N", "P", "S"], max_codepoint=0x24F), min_size=1, max_size=40),
)
TIMES = st.decimals(0, 500, places=3)


@st.composite
def instances(draw):
    machines = draw(st.lists(NAMES, min_size=1, max_size=3, unique=True))
    route = st.lists(st.builds(Operation, st.sampled_from(machines), TIMES, TIMES), min_size=1, max_size=3)
    names = draw(st.lists(NAMES, min_size=1, max_size=3, unique=True))
    jobs = [Job(name, draw(st.integers(1, 10**6)), draw(st.integers(1, 3)), draw(route)) for name in names]
    row = st.lists(TIMES, min_size=len(jobs), max_size=len(jobs))
    tables = {machine: Changeovers(draw(row), [draw(row) for _ in jobs]) for machine in machines}
    return Instance("shop", machines, jobs, draw(TIMES) + 1, tables)


@pytest.mark.slow
@settings(max_examples=40 * DEPTH)
@given(instances())
def test_instances_and_schedules_survive_every_format(tmp_path, instance):
    problem = Problem(instance, "seqdep")
    lsjsp.write_instance(instance, tmp_path / "shop.json")
    assert read_instance(tmp_path / "shop.json") == instance
    assert read(tmp_path, (tmp_path / "shop.json").read_bytes(), "shop.yaml") == instance
    lsjsp.write_instance(instance, tmp_path / "shop.xlsx")
    back = read_instance(tmp_path / "shop.xlsx")
    assert (back.jobs, back.shift_length) == (instance.jobs, instance.shift_length)
    assert Problem(back, "seqdep").fingerprint == problem.fingerprint
    schedule = lsjsp.solve(problem, "dispatch").schedule
    for name in ("plan.csv", "plan.xlsx"):
        lsjsp.write_schedule(schedule, tmp_path / name)
        assert sorted(lsjsp.read_schedule(tmp_path / name)) == sorted(schedule)


SAMPLES = {
    "shop.csv": CLEAN.encode(),
    "shop.json": (EXAMPLES / "overtaking.json").read_bytes(),
    "shop.yaml": yaml.safe_dump(document()).encode(),
    "shop.txt": b"# two jobs\n2 2\n0 3 1 4\n1 2 0 5\n",
    "shop.xlsx": (EXAMPLES / "shop.xlsx").read_bytes(),
}
NOISE = st.one_of(
    st.binary(max_size=4),
    st.sampled_from([b"-", b'"', b"\n", b"[", b"{}", b"null", b"1e999", b"*a", b"&a ", b",", b"0"]),
)


@settings(max_examples=500 * DEPTH)
@given(
    st.sampled_from(sorted(SAMPLES)),
    st.lists(st.tuples(st.floats(0, 1), st.integers(0, 6), NOISE), min_size=1, max_size=3),
)
def test_a_damaged_file_is_read_or_refused_in_one_line(tmp_path, name, edits):
    data = SAMPLES[name]
    for place, length, noise in edits:
        at = int(place * len(data))
        data = data[:at] + noise + data[at + length :]
    try:
        assert read(tmp_path, data, name).jobs
    except InputError as error:
        assert name in str(error) and "\n" not in str(error)


def test_both_job_shop_formats(tmp_path):
    pairs = "instance x\n2 2\n0 3 1 4\n1 2 0 5\n"
    matrices = "Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound\n"
    matrices += "2 2 1 1 9 9\nTimes\n3 4\n2 5\nMachines\n1 2\n2 1\n"
    routes = [[Operation("M0", 3), Operation("M1", 4)], [Operation("M1", 2), Operation("M0", 5)]]
    expected = tuple(Job(f"J{j}", 1, 1, route) for j, route in enumerate(routes, 1))
    assert read(tmp_path, pairs, "a.txt").jobs == read(tmp_path, matrices, "b").jobs == expected
    assert read(tmp_path, matrices.replace("3 4", "9 9") + matrices, "c.txt", number=2).jobs == expected
    for text, message in (
        (pairs * 2, "instance.number"),
        (pairs[:-3], "line 4: 3 numbers"),
        (pairs.replace("1 4", "7 4"), "machine 7"),
    ):
        with pytest.raises(InputError, match=message):
            read(tmp_path, text, "d.txt")


@pytest.mark.slow
def test_all_public_job_shops_load_and_taillards_seeds_give_his_files(shared):
    loaded = {file.stem: read_instance(file) for file in (shared / "jsplib").glob("*.txt")}
    assert len(loaded) == 162
    for number in range(1, 81):
        assert lsjsp.taillard_instance(number) == loaded[f"ta{number:02}"]


def test_the_generator_is_seeded_and_keeps_the_thesis_ranges():
    instance = lsjsp.random_instance(30, 6, 1)
    assert instance == lsjsp.random_instance(30, 6, 1) != lsjsp.random_instance(30, 6, 2)
    steps = [step for job in instance.jobs for step in job.operations]
    assert {step.unit_time for step in steps} == set(range(1, 20))
    assert all(50 <= step.setup <= 99 for step in steps)
    assert len({len(job.operations) for job in instance.jobs}) > 3
    assert all(table.matrix[3][3] == 0 and set(table.initial) == {50} for table in instance.changeovers.values())


def test_a_failed_write_leaves_the_old_file(tmp_path):
    import resource

    file, limit = tmp_path / "shop.json", resource.getrlimit(resource.RLIMIT_FSIZE)
    plant = lsjsp.builtin_instance("plant")
    file.write_text("old")
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limit[1]))
    try:
        with pytest.raises(InputError, match="cannot write"):
            lsjsp.write_instance(plant, file)
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limit)
    assert [(f.name, f.read_text()) for f in tmp_path.iterdir()] == [("shop.json", "old")]
