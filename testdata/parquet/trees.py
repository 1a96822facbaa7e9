"""pyarrow and DuckDB read each tree and union that urlsieve writes as they read its input, less the repeats.

    trees.py BINARY DIR
"""

import os
import subprocess
import sys
from datetime import datetime
from decimal import Decimal
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

BINARY = sys.argv[1]
os.chdir(sys.argv[2])


def urls(pages):
    return [f"https://h{page}.example.com/" for page in pages]


def place(name):
    Path("in", name).parent.mkdir(parents=True, exist_ok=True)
    return f"in/{name}"


# Snapshots from three writers. Each row has its own n; the third file has only repeats, and the last no rows.
pq.write_table(pa.table({
    "url": urls([0, 1, 2, 1, 3, 4]), "n": pa.array(range(6), pa.int8()), "wait": pa.array(range(6), pa.duration("s")),
    "price": pa.array([Decimal("-1.25")] * 6, pa.decimal128(4, 2)), "page": [{"tags": ["a"] * i} for i in range(5)] + [None], "note": pa.nulls(6),
}), place("y=1/a.parquet"), row_group_size=4, compression="zstd")
pd.DataFrame({
    "n": pd.array(range(400, 404), "Int16"), "url": urls([4, 5, 6, 0]), "size": pd.Categorical(["high", "high", "low", "mid"], ["low", "mid", "high"], True),
    "seen": [datetime(2026, 1, 2, hour) for hour in range(4)],
}).to_parquet(place("y=1/b.parquet"))
pq.write_table(pa.table({"url": urls([5, 2]), "n": [500, 501]}), place("y=2/a.parquet"), compression="gzip")
duckdb.execute(f"""COPY (SELECT 'https://h' || i || '.example.com/' AS url, 70000 + i AS n, 123456.5::DECIMAL(9, 1) AS price, 'x' || i AS note,
    {{depth: i, tags: ['b', NULL]}} AS page FROM range(5, 3000) AS t(i)) TO '{place("y=2/b.parquet")}'""")
pq.write_table(pa.table({"url": pa.nulls(0), "n": pa.array([], pa.string())}), place("y=2/c.parquet"))
INPUTS = sorted(Path("in").glob("*/*.parquet"))


def by_pyarrow(path):
    return pq.ParquetFile(path).read()


def by_duckdb(path):
    return pa.table(duckdb.sql(f"FROM read_parquet('{path}', hive_partitioning = false)"))


def sieve(*args):
    subprocess.run([BINARY, "in", *args], check=True)


def kept(read, order=1):
    """For each input, its table and the rows whose URL comes first, or last."""
    tables = [read(path) for path in INPUTS]
    chosen = {}
    for row in [row for table in tables for row in table.to_pylist()][::order]:
        chosen.setdefault(row["url"], row["n"])
    return [(table, [row for row in table.to_pylist() if chosen[row["url"]] == row["n"]]) for table in tables]


def check_tree(tree, order=1, added=()):
    for read in by_pyarrow, by_duckdb:
        for path, (table, rows) in zip(INPUTS, kept(read, order)):
            got = read(Path(tree, *path.parts[1:])).drop_columns(list(added))
            assert got.schema == table.schema and got.to_pylist() == rows, (tree, path, read, got)
    assert pd.read_parquet(Path(tree, "y=1/b.parquet")).dtypes[:4].equals(pd.read_parquet(INPUTS[1]).dtypes), tree


def bare(value):
    return {name: bare(item) for name, item in value.items() if item is not None} if isinstance(value, dict) else value


def check_union(paths, in_order=True):
    assert paths
    for read in by_pyarrow, by_duckdb:
        got = [bare(row) for path in paths for row in read(path).to_pylist()]
        assert (got if in_order else sorted(got, key=lambda row: row["n"])) == [bare(row) for _, rows in kept(read) for row in rows], (paths, read, got[:9])


sieve("-o", "first/")
check_tree("first")
sieve("--keep", "last", "--count", "-o", "last/")
check_tree("last", -1, ["url_count"])
sieve("--state", "state", "--exact", "--add-columns", "host", "-o", "stored/")
check_tree("stored", 1, ["url_host"])

sieve("--union", "-o", "union.parquet")
check_union(["union.parquet"])
sieve("--union", "--part-size", "20kB", "-o", "part-{}.parquet")
assert Path("part-00001.parquet").exists()
check_union(sorted(Path().glob("part-*")))
sieve("--union", "--shard", "all/3", "-o", "shard-{}.parquet")
check_union(list(Path().glob("shard-*")), in_order=False)
