from dataclasses import replace
from zlib import crc32

from apps.exchange.importing import intake
from apps.jobs.running import Run, step
from gaitcore.simulate.walking import Walker, simulate_myo


@step("demo.trial")
def simulate_trial(run: Run) -> None:
    name = {key: run.params[key] for key in ("subject", "mode", "number")}
    simulated = simulate_myo(Walker.random(run.params["walker"]), name["mode"], seed=crc32(run.job.title.encode()))
    prepared = intake.prepare(run.job.dataset, replace(simulated, labels=None, **name), run.job.created_by)
    with run.finish() as result:
        result.update(intake.report([intake.commit(prepared)]))
