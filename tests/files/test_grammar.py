"""One shop, written in headers, units and layouts drawn from a grammar: never another problem in silence."""

import csv
import io
import random
from collections import Counter
from datetime import time
from decimal import Decimal

import pytest
from helpers import shop_seeds, workbook

from lsjsp import InputError
from lsjsp.files.instances import read_with_account

# In seconds. Every time is exact in each unit below, and as a rate.
ROUTES = {
    "Pin": [(["Saw"], 180, 900), (["Mill 1", "Mill 2"], 360, 1800)],
    "Cap": [(["Drill"], 900, 0), (["Saw"], 720, 900)],
}
ORDERS = [("A1", "Pin", 40), ("A2", "Cap", 12), ("A3", "Pin", 7)]
WEEK = [(day * 24 + 6, day * 24 + 14) for day in range(5)]

HEADERS = {
    "order": "Order|Work order|WO no|Auftrag|Ordre de fabrication|Ordem|Ordine|Pedido|Job card",
    "part": "Part|Item no|Product code|Artikel|Article|Produto|Articolo|Pieza|Thing",
    "qty": "Qty|Order quantity|Menge|Quantité|Quantidade|Quantità|Cantidad|Pieces|Amount|Lot",
    "step": "Step|Op no|Sequence|Vorgang|Phase|Operação|Fase|Nr",
    "machine": "Machine|Work centre|Resource|Arbeitsplatz|Poste de charge|Máquina|Macchina|Asset",
    "run": "Run|Cycle time|Unit|Piece time|Time per piece|Stückzeit|Temps unitaire|Tempo ciclo|Std|Duration|Takt",
    "setup": "Setup|Set-up time|Rüstzeit|Temps de réglage|Preparação|Attrezzaggio|Preparación|Get ready",
    "status": "Status|State|Statut|Estado|Stato|Phase of life",
    "done": "Qty done|Produced|Completed qty|Gutmenge|So far",
    "left": "Remaining|Balance|Restmenge|Reste|Still needed",
    "days": "Days|Weekday|Wochentag|Jours|Dias|Giorni",
    "from": "From|Start time|Von|Début|Início|Inizio",
    "to": "To|End time|Bis|Fin|Fim|Fine",
}
UNITS = {1: "s|sec|seconds|Sek", 60: "min|minutes|mins|Minuten|minutos", 3600: "h|hours|hrs|Stunden|heures|ore"}
DAYS = [
    "Mon Tue Wed Thu Fri Sat Sun",
    "Mo Di Mi Do Fr Sa So",
    "lun mar mer jeu ven sam dim",
    "seg ter qua qui sex sáb dom",
]
OPEN, GONE = "Open|Released|offen|lancé|aperto|R2", "Cancelled|Done|storniert|annulé|chiuso|concluído|X9"


class Writer:
    def __init__(self, seed):
        self.rng = random.Random(seed)
        self.usual = self.rng.random() < 0.6  # no header that nobody could know
        self.style = self.rng.choice([str, str, str.upper, str.lower, lambda text: text.replace(" ", "_")])

    def pick(self, choices):
        return self.rng.choice(choices.split("|")[: -1 if self.usual and choices.count("|") > 3 else None])

    def maybe(self, chance=0.3):
        return self.rng.random() < chance

    def header(self, name):
        return self.style(self.pick(HEADERS[name]))

    def times(self, name, seconds):
        """Columns, by header, that say these times."""
        header, unit = self.header(name), self.rng.choice(list(UNITS))
        word, numbers = self.pick(UNITS[unit]), [Decimal(own) / unit for own in seconds]
        forms = ["header", "header", "cells", "column", "clock"] + ["hundred", "rate", "mm:ss"] * (name == "run")
        form = self.rng.choice(forms)
        if form == "header":
            return {self.pick("{} ({})|{} [{}]|{} {}|{}_{}").format(header, word): numbers}
        if form == "cells":
            return {header: [f"{own // 60} min" if self.maybe() else f"{own} s" for own in seconds]}
        if form == "column":
            units = [self.rng.choice(list(UNITS)) for _ in seconds]
            values = [Decimal(own) / each for own, each in zip(seconds, units, strict=True)]
            return {header: values, f"{header} {self.pick('unit|UoM')}": [self.pick(UNITS[own]) for own in units]}
        if form == "clock":
            return {header: [time(own // 3600, own // 60 % 60) for own in seconds]}
        if form == "hundred":
            return {f"{header} ({word}/100)": [100 * own for own in numbers]}
        if form == "mm:ss":
            return {f"{header} (mm:ss)": [f"{own // 60}:00" for own in seconds]}
        return {self.pick("Pcs/h|Parts per hour|UPH|Stück/h|Speed (pcs/hr)|Rate/hr"): [3600 // own for own in seconds]}

    def routings(self):
        as_list, steps = self.maybe(), []
        for part, route in ROUTES.items():
            for number, (machines, run, setup) in enumerate(route, 1):
                cells = [self.pick(", | or |; ").join(machines)] if as_list else machines
                steps += [(part, 10 * number, cell, run, setup, "Machine", 2) for cell in cells]
        extra = self.rng.choice(["", "", "labour", "version"])
        steps += [("Pin", 10, "Anna", 180, 0, "Labour", 2)] * (extra == "labour")
        steps += [("Cap", 10, "Press", 360, 0, "Machine", 1)] * (extra == "version")
        part, step, machine, run, setup, kind, version = zip(*steps, strict=True)
        columns = [{self.header("part"): part}, {self.header("step"): step}, {self.header("machine"): machine}]
        columns += [self.times("run", run), self.times("setup", setup)]
        columns += [{self.pick("Resource type|Kind|Category"): kind}] * (extra == "labour")
        states = ["Active" if own == 2 else "Obsolete" for own in version]
        columns += [{self.pick("Version|Rev|Issue"): version, self.header("status"): states}] * (extra == "version")
        return self.table(columns + [{"Cost": [9] * len(steps)}] * self.maybe())

    def orders(self):
        extra = self.rng.choice(["", "status", "done", "left"])
        order, part, qty = zip(*ORDERS, *[("A4", "Cap", 99)] * (extra == "status"), strict=True)
        ordered = [own + 5 * (extra in ("done", "left")) for own in qty]
        columns = [{self.header("order"): order}, {self.header("part"): part}, {self.header("qty"): ordered}]
        others = {"status": [self.pick(OPEN)] * 3 + [self.pick(GONE)], "done": [5] * 3, "left": qty}
        columns += [{self.header(extra): others[extra]}] if extra else []
        return self.table(columns + [{"Customer": ["Acme"] * len(order)}] * self.maybe())

    def calendar(self):
        days, (yes, no) = self.rng.choice(DAYS).split(), self.rng.choice([(1, 0), ("yes", "no"), ("x", "")])
        begin, end = self.rng.choice([("06:00", "14:00"), (time(6), time(14)), ("6 am", "2 pm"), ("6:00", "2:00")])
        hours = [{self.header("from"): [begin]}, {self.header("to"): [end]}]
        form = self.rng.choice(["range", "cell", "ticks", "cells", "flags"])
        if form == "range":
            return self.table([{self.header("days"): [f"{days[0]}-{days[4]}"]}, *hours])
        if form == "cell":
            return self.table([{self.header("days"): [", ".join(days[:5])]}, {"Hours": ["06:00-14:00"]}])
        if form == "flags":
            flags = {self.pick("Available|is_open|Working|Go"): [yes] * 5 + [no] * 2}
            return self.table(
                [{self.header("days"): days}, *({k: v * 7 for k, v in own.items()} for own in hours), flags]
            )
        cells = [yes] * 5 + [no] * 2 if form == "ticks" else ["6-14"] * 5 + [""] * 2
        return self.table([{day: [cell] for day, cell in zip(days, cells, strict=True)}, *hours * (form == "ticks")])

    def table(self, columns):
        self.rng.shuffle(columns)
        lines = zip(*([header, *cells] for own in columns for header, cells in own.items()), strict=True)
        return [["Export of Monday"], []] * self.maybe(0.2) + [list(line) for line in lines]

    def write(self, folder):
        tables = {"Routings": self.routings(), "Orders": self.orders(), "Calendar": self.calendar()}
        if self.maybe(0.25):
            (folder / "shop.xlsx").write_bytes(workbook(**tables))
            return {"path": folder / "shop.xlsx"}
        delimiter = self.pick(",|;|\t")
        for name, lines in tables.items():
            csv.writer(text := io.StringIO(), delimiter=delimiter).writerows(lines)
            (folder / f"{name}.csv").write_text(text.getvalue())
        return {key: folder / f"{name}.csv" for key, name in zip(("path", "orders", "calendars"), tables, strict=True)}


def is_the_shop(instance):
    jobs = [
        (job.name, job.demand, [[(o.machine, o.unit_time, o.setup) for o in step.options] for step in job.operations])
        for job in instance.jobs
    ]
    expected = [
        (order, qty, [[(machine, run, setup) for machine in machines] for machines, run, setup in ROUTES[part]])
        for order, part, qty in ORDERS
    ]
    weeks = {(tuple(own.windows), own.period) for own in map(instance.calendars.get, instance.machines) if own}
    return jobs == expected and weeks == {(tuple((3600 * a, 3600 * b) for a, b in WEEK), 168 * 3600)}


def outcome(seed, folder):
    try:
        instance, account = read_with_account(**Writer(seed).write(folder), start="2027-03-01", time_unit="seconds")
    except InputError:
        return "refused"
    return "same" if is_the_shop(instance) else "warned" if account.warnings else "wrong in silence"


@pytest.mark.slow
def test_a_shop_is_the_same_or_warned_of_or_refused(tmp_path):
    outcomes = {seed: outcome(seed, tmp_path) for seed in shop_seeds(250)}
    assert [seed for seed, own in outcomes.items() if own == "wrong in silence"] == []
    counts = Counter(outcomes.values())
    assert counts["same"] > 100 and counts["warned"] and counts["refused"]  # refusing all would be no reader
