"""The queue's rules on each database, with an executor whose runs end when the test says so."""

import pickle
import threading
from collections import Counter

import pytest

from failfit.app.jobs.executor import WorkerLostError
from failfit.app.jobs.work import Task, perform
from failfit.app.storage import jobs
from failfit.app.storage.errors import StorageFullError
from failfit.datasets.formats.archives import File
from tests.servers import service_of, until

RATE = {"failures": 5, "exposure": 12000}
LOG = {"rows": [{"trials": 100, "failures": 4}]}


@pytest.fixture
def runs(monkeypatch):
    started = []

    class HeldRun:
        def __init__(self, task):
            self.task, self.progress, self.go, self.lost, self.stopped = task, ("Held", 0.25), threading.Event(), 0, 0
            started.append(self)

        def wait(self, _seconds):
            if self.lost:
                raise WorkerLostError
            return perform(self.task) if self.go.wait(0.02) else None

        def stop(self):
            self.stopped = True

    monkeypatch.setattr("failfit.app.service.state.ProcessRun", HeldRun)
    return started


def ended(client, job):
    return until(lambda: (found := client.get(job.location).json)["finished_at"] and found)


def test_a_job_shows_progress_and_then_its_routes_answer(runs, kept):
    job = kept.post("/api/v1/jobs/rate", json=RATE)
    assert (job.status_code, job.json["status"]) == (202, "queued")
    seen = until(lambda: (found := kept.get(job.location).json)["stage"] == "Held" and found)
    assert (seen["status"], seen["progress"]) == ("running", 0.25)
    assert kept.get(f"{job.location}/result").status_code == 409
    runs[0].go.set()
    assert ended(kept, job)["status"] == "done"
    assert kept.get(f"{job.location}/result").json == kept.post("/api/v1/rate", json=RATE).json
    assert kept.post(f"{job.location}/cancel").json["status"] == "done"


def test_a_large_log_becomes_a_job_and_a_bad_cell_its_problem(runs, backend, make_client):
    client = make_client(job_bytes=10)
    job = client.post("/api/v1/reports", data="interval\n5\n8B\n")
    until(lambda: runs)[0].go.set()
    assert (job.status_code, ended(client, job)["problem"]["row"]) == (202, 3)


def test_a_bad_request_is_refused_before_it_is_queued(client):
    assert client.post("/api/v1/jobs/rate", json={"failures": -1}).status_code == 422
    assert client.get("/api/v1/jobs").json["items"] == []


def test_a_full_queue_answers_429_and_keeps_nothing(runs, backend, make_client):
    client = make_client(max_jobs=2, workers=1)
    first, second = (client.post("/api/v1/jobs/rate", json=RATE) for _ in range(2))
    refused = client.post("/api/v1/jobs/report", json=LOG)
    assert (refused.status_code, refused.json["code"], refused.headers["Retry-After"]) == (429, "queue_full", "30")
    assert client.get("/api/v1/logs").json["items"] == []
    until(lambda: runs)
    assert [client.get(job.location).json["status"] for job in (first, second)] == ["running", "queued"]
    client.post(f"{second.location}/cancel")
    assert client.post("/api/v1/jobs/report", json=LOG).status_code == 202


@pytest.mark.parametrize("how", ["cancel", "delete the job", "delete the log"])
def test_work_that_is_no_longer_wanted_stops(runs, kept, how):
    job = kept.post("/api/v1/jobs/report", json=LOG)
    until(lambda: runs)
    if how == "cancel":
        assert kept.post(f"{job.location}/cancel").json["status"] == "cancelled"
    else:
        kept.delete(job.location if "job" in how else f"/api/v1/logs/{job.json['log']}")
    until(lambda: runs[0].stopped)
    assert (len(runs), kept.get("/api/v1/reports").json["items"]) == (1, [])


def test_the_time_limit(runs, backend, make_client):
    client = make_client(job_seconds=1)
    job = ended(client, client.post("/api/v1/jobs/rate", json=RATE))
    assert (job["status"], job["problem"]["code"], runs[0].stopped) == ("failed", "time_limit", True)


def test_a_result_that_finds_the_disk_full_fails_the_job_and_leaves_no_report(runs, kept, monkeypatch):
    def no_room(*_arguments, **_owner):
        raise StorageFullError

    monkeypatch.setattr("failfit.app.storage.reports.keep_draws", no_room)
    job = kept.post("/api/v1/jobs/report", json=LOG)
    until(lambda: runs)[0].go.set()
    assert ended(kept, job)["problem"]["code"] == "storage_full"
    assert kept.get("/api/v1/reports").json["items"] == []


def test_a_server_that_outlived_its_lease_cannot_finish_the_job(kept):
    service_of(kept).runner.stop()
    job = kept.post("/api/v1/jobs/report", json=LOG)
    outcome = perform(Task("report", {}, "log", (File("log", b"trials,failures\n100,4\n"),)))
    with service_of(kept).database.writing() as connection:
        stale = jobs.claim(connection, lease_seconds=-1)
        jobs.recover(connection)
        fresh = jobs.claim(connection, lease_seconds=60)
        jobs.recover(connection)
        assert not jobs.renew(connection, stale, 60, "Late", 0.5)
        for claim in (stale, fresh, fresh):
            jobs.finish(connection, claim, outcome)
    assert [report["id"] for report in kept.get("/api/v1/reports").json["items"]] == [
        kept.get(job.location).json["report"]
    ]


def test_runners_that_race_for_jobs_run_each_once(runs, backend, make_client):
    clients = [make_client(workers=4) for _ in range(3)]
    for client in clients:
        service_of(client).runner.wake(stay=True)
    submitted = [clients[n % 3].post("/api/v1/jobs/rate", json=RATE | {"failures": n}) for n in range(24)]
    until(lambda: len(runs) == 12)
    until(lambda: len([run.go.set() for run in list(runs)]) == 24)
    assert {(job["status"], job["attempts"]) for job in (ended(clients[0], job) for job in submitted)} == {("done", 1)}
    assert Counter(run.task.request["failures"] for run in runs) == Counter(range(24))


def test_the_work_and_its_answer_can_travel():
    work, task = pickle.loads(pickle.dumps((perform, Task("rate", RATE))))
    assert pickle.loads(pickle.dumps(work(task))).document["mtbf"]["value"] == pytest.approx(12000 / 5)
