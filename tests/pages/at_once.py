"""Runs that end before the page goes on, with no worker process to wait for."""

from dvbcore.jobs import queue
from dvbcore.jobs.context import JobContext
from dvbcore.jobs.kinds import job_for
from dvbcore.workspace.run import STATUS, Run, Status


def run_jobs_at_once(monkeypatch):
    def launch(folder, config):
        context = JobContext(Run(folder, config))
        context.threads = 1
        job_for(context.run.request.kind)(context)
        Status(state="finished").write(folder / STATUS)

    monkeypatch.setattr(queue, "launch", launch)
