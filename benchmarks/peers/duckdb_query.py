"""One COPY with the textbook formulas."""

import sys

import duckdb

source, output = sys.argv[1:]
cast = "::DECIMAL(18, 6)" if output.endswith(".csv") else ""
duckdb.execute(
    f"""COPY (SELECT time,
        degrees(atan2(2 * (qw * qx + qy * qz), 1 - 2 * (qx * qx + qy * qy))){cast} AS rx_deg,
        degrees(asin(greatest(-1, least(1, 2 * (qw * qy - qz * qx))))){cast} AS ry_deg,
        degrees(atan2(2 * (qw * qz + qx * qy), 1 - 2 * (qy * qy + qz * qz))){cast} AS rz_deg
    FROM '{source}') TO '{output}'"""
)
