"""Find or download a dataset, and record which file it is."""

from itemfair._datasets.obtain import obtain
from itemfair._files.atomic import sha256, write_json
from itemfair._jobs.job import Job


def run(job: Job) -> None:
    path = obtain(job["dataset"], job["source"], job.context["mirror"], job.context["offline"])
    record = {"dataset": job["dataset"], "file": path.name, "sha256": sha256(path)}
    write_json(job.path("out"), record | {"fingerprint": job["fingerprint"]})
