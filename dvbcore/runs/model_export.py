"""The `model_file` job. A large model takes minutes to write, so no page waits for it."""

from dvbcore.milp.export import model_file
from dvbcore.model.options import Limits
from dvbcore.runs.jobs import JobContext

MODEL = "model.txt"


def export_model(context: JobContext) -> None:
    context.report("Writing the model")
    settings = {**context.params, "limits": Limits(**context.params["limits"])}
    context.write_bytes(MODEL, model_file(context.instance, **settings))
