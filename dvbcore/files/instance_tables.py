"""stations.csv and testpoints.csv."""
import io
import pandas as pd
from dvbcore.model.checks import checked_table

def read_instance_table(data, name, columns, limit):
    t = pd.read_csv(io.BytesIO(data), dtype={"id": str, "name": str}, keep_default_na=False, na_values=[""], float_precision="round_trip")
    return checked_table(t, columns, name)

def table_csv(table, columns):
    return table.to_csv(index=False, lineterminator="\n").encode()
