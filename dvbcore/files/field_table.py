"""field_strength.csv."""
import pandas as pd

def read_field_table(opener, name, station_ids, testpoint_ids):
    with opener() as f:
        t = pd.read_csv(f, dtype={"testpoint": str}, keep_default_na=False, na_values=[""], float_precision="round_trip").set_index("testpoint")
    return t.loc[list(testpoint_ids), list(station_ids)].to_numpy(float)

def write_field_table(instance, file):
    pd.DataFrame(instance.field_dbuvm, pd.Index(instance.testpoint_ids, name="testpoint"), instance.station_ids).to_csv(file, lineterminator="\n")
