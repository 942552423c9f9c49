"""A lazy, streaming query with the textbook formulas. With a third argument it only copies."""

import sys

import polars as pl

source, output, *copy_only = sys.argv[1:]
is_csv = source.endswith(".csv")
query = pl.scan_csv(source) if is_csv else pl.scan_parquet(source)
if not copy_only:
    w, x, y, z = map(pl.col, ["qw", "qx", "qy", "qz"])
    query = query.select(
        "time",
        rx_deg=pl.arctan2(2 * (w * x + y * z), 1 - 2 * (x * x + y * y)).degrees(),
        ry_deg=(2 * (w * y - z * x)).clip(-1, 1).arcsin().degrees(),
        rz_deg=pl.arctan2(2 * (w * z + x * y), 1 - 2 * (y * y + z * z)).degrees(),
    )
if is_csv:
    query.sink_csv(output, float_precision=6)
else:
    query.sink_parquet(output)
