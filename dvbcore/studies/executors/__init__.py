"""Where a study's runs happen: on local processes, or on a Dask cluster."""
