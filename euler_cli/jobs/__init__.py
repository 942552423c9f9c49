"""Many files: planned first, then run on local processes or on a Dask cluster."""
