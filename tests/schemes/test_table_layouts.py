"""Known tables, written in random layouts. None may be read as another table."""

import csv
import io
import json
from random import Random

import pytest
from table_reading import grouped, tables_in, truth_table, wolfram

from majorca import MajorcaError

NAMES = ["gkl", "Das rule", "a", "b", "ab", "face", "run 7", "phi_2", "best-1", "GKL 1978", "é"]
TABLE_HEADINGS = ["rule", "Rule", "table", "genome", "best_rule", "lookup table"]
SPELLINGS = {
    "bits": lambda entries: entries,
    "hex": lambda entries: f"{int(entries, 2):0{len(entries) // 4}x}",
    "decimal": wolfram,
    "list": lambda entries: [*map(int, entries)],
    "inline": lambda entries: f"bits:{entries}",
}
EXTRAS = {
    "fitness": lambda random: round(random.random(), 3),
    "score": lambda random: random.randrange(100),
    "generation": lambda random: random.randrange(300),
    "seed": lambda random: random.randrange(10**7, 10**8),
    "converged": lambda random: random.randrange(2),
    "ok": lambda random: random.random() < 0.5,
    "wins": lambda random: random.randrange(256),
    "date": lambda random: f"2024-0{random.randrange(1, 10)}-11",
    "solved": lambda random: f"{random.randrange(9)}/8",
    "comment": lambda random: random.choice(["good", "bad", "see 3, 4", ""]),
    "commit": lambda random: f"{random.getrandbits(32):08x}",
}


def random_table(random, radius):
    """Its last entry is 1, so that its Wolfram number shows its radius. In hex it has a letter."""
    size = 2 << 2 * radius
    return "".join(random.choice("01") for _ in range(size - 4)) + random.choice(["1011", "1111"])


def records_of(random, tables, spelling, heading):
    """A record for each table, with a name, a radius and other fields in any order, or without."""
    keys = [heading, *random.sample([*EXTRAS, "name", "name", "radius"], random.randrange(5))]
    keys = list(dict.fromkeys(random.sample(keys, len(keys))))
    records = []
    for name, entries in zip(random.sample(NAMES, len(tables)), tables):
        known = {"name": name, "radius": len(entries).bit_length() // 2 - 1}
        known[heading] = SPELLINGS[spelling](entries)
        records.append({key: known[key] if key in known else EXTRAS[key](random) for key in keys})
    return records


def as_csv(random, rows):
    text = io.StringIO()
    quoting = random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
    csv.writer(text, delimiter=random.choice(",;\t"), quoting=quoting).writerows(rows)
    return random.choice(["", "", "# a comment\n", "Results of run 3\n"]) + text.getvalue()


def with_header(random, tables):
    records = records_of(random, tables, random.choice([*SPELLINGS]), random.choice(TABLE_HEADINGS))
    rows = [[*records[0]], *([*record.values()] for record in records)]
    if random.random() < 0.3:  # pandas's index
        rows = [[k - 1 if k else "", *row] for k, row in enumerate(rows)]
    return as_csv(random, rows)


def a_column_for_each_entry(random, tables):
    size, stem = len(tables[0]), random.choice(["", "b", "V"])
    order = random.choice([range(size), range(size)[::-1]])
    extras = random.sample([*EXTRAS], random.randrange(3))
    rows = [["name", *(f"{stem}{k}" for k in order), *extras]]
    for name, entries in zip(NAMES, tables):
        rows.append([name, *(entries[k] for k in order), *(EXTRAS[x](random) for x in extras)])
    return as_csv(random, rows)


def as_json(random, tables):
    records = records_of(random, tables, random.choice([*SPELLINGS]), random.choice(TABLE_HEADINGS))
    columns = {key: [record[key] for record in records] for key in records[0]}
    documents = [
        records,
        {"seed": 3, "results": records},
        {f"run{k}": record for k, record in enumerate(records)},
        {key: dict(enumerate(column)) for key, column in columns.items()},
        {"columns": [*columns], "data": [[*record.values()] for record in records]},
        records[0] if len(records) == 1 else columns,
    ]
    if random.random() < 0.15:
        return "\n".join(map(json.dumps, records))
    return json.dumps(random.choice(documents), indent=random.choice([None, 2]))


def named_lines(random, tables):
    spell = SPELLINGS[random.choice(["bits", "hex", "list", "inline"])]
    sign = random.choice([" ", "\t", ": ", " = ", ",", ";"])
    names = NAMES if len(tables[0]) > 32 else ["gkl", "das", "phi_2", "best-1", "last"]
    return "\n".join(f"{name}{sign}{spell(entries)}" for name, entries in zip(names, tables))


def as_truth_table(random, tables):
    del tables[1:]
    sign = random.choice([" ", ",", "\t", ";", " -> ", ": ", " | ", " => "])
    between = random.choice(["", sign if sign in " ,\t;" else " "])
    lines = truth_table(tables[0], "{cells}" + sign + "{out}", between)
    random.shuffle(lines)
    if between == sign:
        names = [f"x{k}" for k in range(len(tables[0]).bit_length() - 1)]
        header = [*names, "out"]
    else:
        header = [random.choice(["neighbourhood", "pattern"]), random.choice(["output", "next"])]
    if sign in ",\t;" and random.random() < 0.5:
        extra = random.choice(["fitness", "score", "comment", "converged"])
        lines = [f"{line}{sign}{EXTRAS[extra](random)}".replace("3, 4", "3") for line in lines]
        return "\n".join([sign.join([*header, extra]), *lines])
    return "\n".join([sign.join(header)] * random.randrange(2) + lines)


def as_picture(random, tables):
    del tables[1:]
    pairs = [line.split() for line in truth_table(tables[0])]
    random.shuffle(pairs)
    return "\n".join(map(random.choice([" ", ",", "\t"]).join, zip(*pairs)))


def without_header(random, tables):
    records = records_of(random, tables, random.choice([*SPELLINGS]), "rule")
    rows = [[*record.values()] for record in records]
    if random.random() < 0.5:
        return as_csv(random, rows)
    return "\n".join(" ".join(map(str, row)) for row in rows)


def under_unknown_headings(random, tables):
    records = records_of(random, tables, random.choice([*SPELLINGS]), random.choice(["phi", "x"]))
    if random.random() < 0.5:
        return json.dumps(records)
    return as_csv(random, [[*records[0]], *([*record.values()] for record in records)])


def entries_among_other_columns(random, tables):
    before, after = (random.sample([*EXTRAS], random.randrange(2)) for _ in range(2))
    rows = [
        [*(EXTRAS[x](random) for x in before), *entries, *(EXTRAS[x](random) for x in after)]
        for entries in tables
    ]
    return as_csv(random, rows)


def wrapped(random, tables):
    del tables[1:]
    group, groups = random.choice([1, 4, 8, 16, 64]), random.choice([1, 2, 4, 8, 16])
    return grouped(grouped(tables[0], group) + " ", (group + 1) * groups, "\n")


def damaged_truth_table(random, tables):
    lines = as_truth_table(random, tables).split("\n")
    lines[-1:] = random.choice([[], lines[-2:-1]])
    tables.clear()  # no table is right
    return "\n".join(lines)


ORDINARY = [with_header, a_column_for_each_entry, as_json, named_lines, as_truth_table, as_picture]
DOUBTFUL = [without_header, under_unknown_headings, entries_among_other_columns, wrapped]
TRIES = 40


def refusals(layout, folder):
    """Read many files in one layout. Each must give its own tables, or else be refused."""
    refused = []
    for seed in range(TRIES):
        random = Random(f"{layout.__name__} {seed}")
        radius = random.choice([1, 1, 2, 3])
        tables = [random_table(random, radius) for _ in range(random.randrange(1, 6))]
        text = layout(random, tables)
        (folder / "rules.txt").write_text(text, encoding="utf-8")
        try:
            assert tables_in(folder / "rules.txt") == tables, text
        except MajorcaError as error:
            refused.append(f"{text}\n{error}")
    return refused


@pytest.mark.parametrize("layout", ORDINARY)
def test_an_ordinary_layout_is_read_as_the_same_tables(layout, tmp_path):
    assert refusals(layout, tmp_path) == []


@pytest.mark.parametrize("layout", DOUBTFUL)
def test_a_doubtful_layout_is_read_as_the_same_tables_or_refused(layout, tmp_path):
    assert len(refusals(layout, tmp_path)) < TRIES / 2


def test_a_truth_table_that_lacks_a_row_is_always_refused(tmp_path):
    assert len(refusals(damaged_truth_table, tmp_path)) == TRIES
