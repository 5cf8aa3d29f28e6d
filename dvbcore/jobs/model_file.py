"""The `model_file` job. A large model takes minutes to write, so no page waits for it."""

from dvbcore.jobs.context import JobContext
from dvbcore.model.options import Limits
from dvbcore.optimise.big_m.export import model_file

MODEL = "model.txt"


def export_model(context: JobContext) -> None:
    context.report("Writing the model")
    settings = {**context.params, "limits": Limits(**context.params["limits"])}
    context.write_bytes(MODEL, model_file(context.instance, **settings))
