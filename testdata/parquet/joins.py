"""pyarrow and pandas as judges of Parquet files that are joined.

    joins.py write DIR    a folder for each case, with its inputs 0.parquet, 1.parquet and so on
    joins.py check DIR    reads plain.parquet, union.parquet and added.parquet in each, or the refusals in NAME.txt
"""

import json
import random
import sys
from datetime import datetime
from decimal import Decimal as D
from pathlib import Path

import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

A = pa.array
FITS, WIDENS = "fits", "widens"


def table(column, metadata=None, nullable=True, notes=None, **options):
    return pa.table([column], schema=pa.schema([pa.field("v", column.type, nullable, notes)], metadata)), options


def frame(column, name="v"):
    return pa.Table.from_pandas(pd.DataFrame({name: column})), {}


def labels(*names):
    return table(A([0, 1]), {"huggingface": json.dumps({"info": {"features": {"v": {"names": names, "_type": "ClassLabel"}}}})})


def ordered(values, *categories):
    return frame(pd.Categorical(values, categories, ordered=True))


def words(prefix, count):
    return frame(pd.Categorical([f"{prefix}{i}" for i in range(count)]))


def stamps(unit, zone=None, year=2026, **options):
    return table(A([datetime(year, 1, 2, 3, 4, 5), None], pa.timestamp(unit, zone)), **options)


# The inputs; FITS if they need no --union, WIDENS, or words of the refusal; and the type of v in the union.
CASES = {
    "narrow, then wide": ([table(A([5], pa.int8())), table(A([404, None], pa.int16()))], WIDENS, pa.int16()),
    "wide, then narrow": ([table(A([404], pa.int16())), table(A([-5], pa.int8()))], FITS, pa.int16()),
    "signs": ([table(A([-1], pa.int32())), table(A([2**32 - 1], pa.uint32()))], WIDENS, pa.int64()),
    "long signs": ([table(A([-2**63])), table(A([2**64 - 1], pa.uint64()))], WIDENS, pa.decimal128(20, 0)),
    "floats": ([table(A([1.5], pa.float32())), table(A([-7], pa.int16())), table(A([0.1])), table(A([2**53]))], WIDENS, pa.float64()),
    "beyond a float": ([table(A([0.5])), table(A([2**53 + 1]))], "9007199254740993 does not fit float64", None),
    "decimals": ([table(A([D("-1.25")], pa.decimal128(4, 2))), table(A([D("123456.5")], pa.decimal128(9, 1)), store_decimal_as_integer=True)], WIDENS, pa.decimal128(10, 2)),
    "precisions": ([table(A([D("1.25")], pa.decimal128(5, 2))), table(A([D("1234.50")], pa.decimal128(6, 2)))], WIDENS, pa.decimal128(6, 2)),
    "nulls first": ([table(pa.nulls(2)), table(A([404], pa.int32()))], WIDENS, pa.int32()),
    "nulls later": ([table(A([["x"]])), table(pa.nulls(2))], FITS, pa.list_(pa.string())),
    "empty lists": ([table(A([[], None, [None]])), table(A([[{"a": 1}, None]]))], WIDENS, pa.list_(pa.struct({"a": pa.int64()}))),
    "required": ([table(A([1]), nullable=False), table(A([None, 2]))], WIDENS, pa.int64()),
    "durations": ([table(A([2], pa.duration("s"))), table(A([2], pa.duration("ms")))], WIDENS, pa.duration("ms")),
    "a duration and a count": ([table(A([2], pa.duration("s"))), table(A([2]))], "as int64, where", None),
    "timestamps": ([stamps("ms", "Asia/Tokyo"), stamps("us", "Asia/Tokyo")], WIDENS, pa.timestamp("us", "Asia/Tokyo")),
    "zones": ([stamps("us", "Asia/Tokyo"), stamps("us", "Europe/Paris")], WIDENS, pa.timestamp("us", "UTC")),
    "no Arrow schema": ([stamps("us", "UTC", store_schema=False), stamps("us", "UTC")], FITS, pa.timestamp("us", "UTC")),
    "local and UTC": ([stamps("us"), stamps("us", "UTC")], "timestamp[us] in UTC", None),
    "INT96": ([stamps("ns", use_deprecated_int96_timestamps=True), stamps("us")], WIDENS, pa.timestamp("ns")),
    "beyond nanoseconds": ([stamps("ns"), stamps("us", year=9999)], "does not fit timestamp[ns]", None),
    "times": ([table(A([1], pa.time32("ms"))), table(A([1], pa.time64("us")))], WIDENS, pa.time64("us")),
    "large strings": ([table(A(["a"])), table(A(["b"], pa.large_string()))], FITS, pa.string()),
    "strings and numbers": ([table(A(["a"])), table(A([1]))], '"v" as int64, where', None),
    "fixed bytes": ([table(A([b"ab"], pa.binary(2))), table(A([b"abc"], pa.binary(3)))], WIDENS, pa.binary()),
    "fixed lists": ([table(A([[1, 2]], pa.list_(pa.int8(), 2))), table(A([[3]], pa.list_(pa.int8(), 1)))], WIDENS, pa.list_(pa.int8())),
    "old lists": ([table(A([[1]]), use_compliant_nested_type=False), table(A([[2, None]]))], FITS, pa.list_(pa.int64())),
    "maps": ([table(A([[("a", 1)]], pa.map_(pa.string(), pa.int8()))), table(A([[("b", 2**40)], None], pa.map_(pa.string(), pa.int64())))], WIDENS, pa.map_(pa.string(), pa.int64())),
    "few categories": ([words("a", 50), words("b", 50)], FITS, pa.dictionary(pa.int8(), pa.string())),
    "many categories": ([words("a", 100), words("b", 100)], FITS, pa.dictionary(pa.int32(), pa.string())),
    "one order": ([ordered(["high"], "low", "mid", "high"), ordered(["low"], "low", "mid", "high")], FITS, None),
    "a longer order": ([ordered(["high"], "low", "high"), ordered(["mid"], "low", "mid", "high")], WIDENS, None),
    "two orders": ([ordered(["a"], "a", "b"), ordered(["a"], "b", "a")], '["b" "a"]', None),
    "the same labels": ([labels("cat", "dog"), labels("cat", "dog")], FITS, pa.int64()),
    "other labels": ([labels("cat", "dog"), labels("dog", "cat")], 'ClassLabel(names=["dog","cat"])', None),
    "masked integers": ([frame([1]), frame(pd.array([None, 2**60 + 1], "Int64"))], WIDENS, pa.int64()),
    "wider masked integers": ([frame(pd.array([None, 1], "Int8")), frame(pd.array([404], "Int16"))], WIDENS, pa.int16()),
    "periods": ([frame(pd.period_range("2026", periods=1, freq="D")), frame(pd.period_range("2026", periods=1, freq="M"))], "pandas.period", None),
    "units": ([table(A([1]), notes={"unit": "m"}), table(A([1]), notes={"unit": "ft"})], '"unit" set to "ft"', None),
    "no rows": ([table(A([1])), table(A([], pa.string()))], FITS, pa.int64()),
    "other columns": ([frame([1]), frame(["x"], "w"), table(A([3]), nullable=False)], WIDENS, pa.int64()),
}


def nested(seed):
    """Three tables of one nested type, each with some of its fields, and its own widths and nulls."""
    rng = random.Random(seed)

    def shape(depth):
        return rng.choice([int, str] + depth * [[shape(depth - 1)], {name: shape(depth - 1) for name in "abc"}]) if depth else rng.choice([int, str])

    def field(name, of):
        if isinstance(of, list):
            kind = pa.list_(field("element", of[0]))
        elif isinstance(of, dict):
            kind = pa.struct([field(n, of[n]) for n in rng.sample(list(of), rng.randint(1, 3))])
        else:
            kind = pa.string() if of is str else rng.choice([pa.int8(), pa.int64(), pa.uint32()])
        return pa.field(name, pa.null()) if rng.random() < 0.1 else pa.field(name, kind, rng.random() < 0.6)

    def value(f):
        if pa.types.is_null(f.type) or f.nullable and rng.random() < 0.2:
            return None
        if pa.types.is_list(f.type):
            return [value(f.type.value_field) for _ in range(rng.randrange(3))]
        if pa.types.is_struct(f.type):
            return {child.name: value(child) for child in f.type}
        return str(rng.random()) if f.type == pa.string() else rng.randrange(100)

    whole = shape(4)
    fields = [field("v", whole) for _ in range(3)]
    return [table(A([value(f) for _ in range(12)], f.type), nullable=f.nullable, row_group_size=5) for f in fields], None, None


CASES.update({f"nested {seed}": nested(seed) for seed in range(40)})


def write(folder, inputs):
    folder.mkdir()
    for i, (t, options) in enumerate(inputs):
        pq.write_table(t.append_column("url", A([f"https://example.com/{i}/{row}" for row in range(len(t))], pa.string())), folder / f"{i}.parquet", **options)


def bare(value):
    """Leaves out the fields that are null, as those are that a file lacked."""
    if isinstance(value, dict):
        return {name: bare(item) for name, item in value.items() if item is not None}
    return [bare(item) for item in value] if isinstance(value, list) else value


def check(folder, inputs, outcome, kind):
    paths = [folder / f"{i}.parquet" for i in range(len(inputs))]
    tables = [pq.ParquetFile(path).read() for path in paths]
    for name, allowed in ("plain", [FITS]), ("union", [FITS, WIDENS, None]):
        refusal = folder / f"{name}.txt"
        if refusal.exists():
            assert outcome not in allowed, refusal.read_text()
            assert name == "plain" or outcome in refusal.read_text(), refusal.read_text()
            continue
        assert outcome in allowed + [None], f"{name} was not refused"
        got = pq.ParquetFile(folder / f"{name}.parquet").read()
        got.validate(full=True)
        assert bare(got.to_pylist()) == bare([row for t in tables for row in t.to_pylist()]), f"{name}: {got}"
        assert kind is None or got["v"].type == kind, f"{name}: {got['v'].type}"
        dtype, dtypes = got.to_pandas().v.dtype, [t.to_pandas().v.dtype for t in tables if "v" in t.column_names]
        assert dtype == dtypes[-1] or not getattr(dtype, "ordered", False) and not str(dtypes[-1]).startswith("Int"), f"{name}: {dtype!r}"

    first, got = tables[0], pq.ParquetFile(folder / "added.parquet").read()
    assert got.drop_columns("n").equals(first) and got["n"].to_pylist() == [7] * len(first), f"added: {got}"
    assert got.schema.field("v").equals(first.schema.field("v"), check_metadata=True), f"added: {got.schema}"
    pd.testing.assert_frame_equal(got.to_pandas().drop(columns="n"), first.to_pandas())
    if b"huggingface" in (first.schema.metadata or {}):
        features = [json.loads(t.schema.metadata[b"huggingface"])["info"]["features"] for t in (first, got)]
        assert features[0]["v"] == features[1]["v"] and features[1]["n"] == {"dtype": "int64", "_type": "Value"}, features


failed = False
for name, case in CASES.items():
    folder = Path(sys.argv[2], name)
    try:
        write(folder, case[0]) if sys.argv[1] == "write" else check(folder, *case)
    except Exception as error:
        print(f"{name}: {error!r:.600}")
        failed = True
sys.exit(failed)
