"""Logs and reports through the API, on each database."""

import hashlib
import io
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest
import sqlalchemy as sa

from failfit.app.storage import schema
from tests.servers import service_of

TRIALS = b"group,trials,failures\nA,100,4\n"
GERMAN = "Prüfstand 3\r\nZeit [h];Bemerkung\r\n12,5;Lüfter\r\n42,5;\r\n".encode("cp1252")


def send(client, path, content, name="log.csv", headers=None, **options):
    return client.post(f"/api/v1/{path}", data={"file": (io.BytesIO(content), name), **options}, headers=headers)


def append(client, log, key=None, **body):
    return client.post(f"/api/v1/logs/{log['id']}/versions", json=body, headers={"Idempotency-Key": key} if key else {})


def row_counts(client):
    with service_of(client).database.reading() as connection:
        tables = schema.metadata.tables.values()
        return {t.name: connection.execute(sa.select(sa.func.count()).select_from(t)).scalar() for t in tables}


def test_uploaded_bytes_come_back_untouched_also_after_an_append(kept):
    reply = send(kept, "logs", GERMAN, "Prüfung.csv", end="50")
    log = reply.json
    assert (reply.status_code, log["name"], log["kind"], log["failures"]) == (201, "Prüfung.csv", "times", 2)
    assert re.fullmatch("[0-9a-f]{32}", log["id"])
    assert log["files"] == [{"name": "Prüfung.csv", "size": len(GERMAN), "sha256": hashlib.sha256(GERMAN).hexdigest()}]
    assert kept.get(reply.location).json == log
    more = b"Zeit [h];Bemerkung\n60,25;neu\n"
    assert send(kept, f"logs/{log['id']}/versions", more).json["failures"] == 3
    assert [kept.get(f"{reply.location}/versions/{n}/files/1").data for n in (1, 2)] == [GERMAN, more]


def test_a_log_that_cannot_be_read_is_not_kept(kept):
    for path in ("logs", "reports", "jobs/report"):
        assert send(kept, path, b"interval\n5\n8B\n").json["row"] == 3
    assert not any(row_counts(kept).values())


def test_a_kept_report_is_the_stateless_one(kept):
    reply = send(kept, "reports", TRIALS, confidence="0.95")
    assert reply.status_code == 201
    assert reply.json["report"] == send(kept, "report", TRIALS, confidence="0.95").json
    assert reply.json["options"] == {"confidence": 0.95}
    assert kept.get(reply.location).json == reply.json
    assert kept.get(f"{reply.location}/download").json == reply.json["report"]
    assert kept.get(f"/api/v1/logs/{reply.json['log']}").json["failures"] == 4


def test_old_reports_keep_their_version(kept):
    log = send(kept, "logs", TRIALS).json
    first = kept.post("/api/v1/reports", json={"log": log["id"]}).json
    append(kept, log, rows=[{"group": "B", "trials": 50, "failures": 9}])
    second = kept.post("/api/v1/reports", json={"log": log["id"]}).json
    assert [(made["version"], made["report"]["log"]["trials"]) for made in (first, second)] == [(1, 100), (2, 150)]
    assert kept.get(f"/api/v1/reports/{first['id']}").json == first
    assert kept.post("/api/v1/reports", json={"log": log["id"], "version": 1}).json["report"] == first["report"]
    content = kept.get(f"/api/v1/logs/{log['id']}/versions/2/content").data
    assert second["report"]["provenance"]["sha256"] == hashlib.sha256(content).hexdigest()


def test_a_retry_appends_once(kept):
    log = send(kept, "logs", b"interval\n5\n").json
    first = append(kept, log, "run-1", rows=[{"interval": 7}])
    append(kept, log, "run-2", rows=[{"interval": 7}])
    retry = append(kept, log, "run-1", rows=[{"interval": 7}])
    assert (first.status_code, retry.status_code, retry.json) == (201, 200, first.json)
    other = append(kept, log, "run-1", rows=[{"interval": 8}])
    assert (other.status_code, other.json["option"]) == (422, "Idempotency-Key")
    assert kept.get(f"/api/v1/logs/{log['id']}").json["failures"] == 3


def test_concurrent_appends_and_their_retries_each_count_once(kept, monkeypatch):
    """Without the locks that one process has, as if each call had come to another server."""
    monkeypatch.setattr("failfit.app.storage.appending._TURNS", [nullcontext()])
    log = send(kept, "logs", b"interval\n1000\n").json

    def call(gap):
        return append(kept.application.test_client(), log, f"key-{gap}", rows=[{"interval": gap}])

    with ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(call, sorted(2 * list(range(1, 13)))))
    assert sorted(reply.status_code for reply in replies) == [200] * 12 + [201] * 12
    assert sorted(reply.json["version"] for reply in replies) == sorted(2 * list(range(2, 14)))
    content = kept.get(f"/api/v1/logs/{log['id']}/versions/13/content").text
    assert sorted(map(int, re.findall(r"\d+", content))) == [*range(1, 13), 1000]


def test_pages_neither_repeat_nor_miss_while_logs_come_and_go(kept):
    ids = [send(kept, "logs", TRIALS, f"{number}.csv").json["id"] for number in range(5)]
    page, seen = kept.get("/api/v1/logs?limit=2").json, []
    kept.delete(f"/api/v1/logs/{ids[3]}")
    while page["next"]:
        seen += page["items"]
        send(kept, "logs", TRIALS, "late.csv")
        page = kept.get(page["next"]).json
    assert [log["id"] for log in seen + page["items"]] == ids[::-1]
    assert kept.get("/api/v1/logs?limit=201").status_code == 422


@pytest.mark.parametrize(
    ("words", "found"), [("PRÜF csv", 1), ("0%", 1), ("_", 0), ("' OR 1=1 --", 0), ("\0", 2), ("trials", 2)]
)
def test_search_takes_words_as_text(kept, words, found):
    for name in ("Prüfung.csv", "100%.txt"):
        send(kept, "reports", TRIALS, name)
    assert len(kept.get("/api/v1/reports", query_string={"search": words}).json["items"]) == found


def test_text_that_a_database_would_refuse_is_kept(kept):
    rows = [{"group": "a\0b\ud800", "trials": 5, "failures": 1}]
    made = kept.post("/api/v1/reports", json={"rows": rows, "name": "x\0\ud800\r\ny"})
    assert (made.status_code, made.json["name"]) == (201, "x    y")
    assert kept.get(f"/reports/{made.json['id']}").status_code == 200


def test_deleting_a_log_leaves_nothing_and_deleting_a_report_leaves_the_log(kept):
    first = send(kept, "reports", TRIALS).json
    second = kept.post("/api/v1/reports", json={"log": first["log"]}).json
    assert kept.delete(f"/api/v1/reports/{first['id']}").status_code == 204
    assert [report["id"] for report in kept.get(f"/api/v1/reports?log={first['log']}").json["items"]] == [second["id"]]
    assert kept.delete(f"/api/v1/logs/{first['log']}").status_code == 204
    assert kept.get(f"/api/v1/reports/{second['id']}").json["code"] == "not_found"
    assert not any(row_counts(kept).values())


def fill_the_disk(client, backend):
    """The last thing that an upload writes meets the database's own error for a full disk. Returns the undoing."""
    engine = service_of(client).database.engine
    if backend == "sqlite":

        def cap(connection, *_):
            pages = connection.execute("PRAGMA page_count").fetchone()[0]
            connection.execute(f"PRAGMA max_page_count = {pages + 2}")

        sa.event.listen(engine, "checkout", cap)
        return lambda: (sa.event.remove(engine, "checkout", cap), engine.dispose())

    def run(statement):
        with engine.begin() as connection:
            connection.exec_driver_sql(statement)

    run("CREATE FUNCTION no_room() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RAISE disk_full; END'")
    run("CREATE TRIGGER no_room BEFORE INSERT ON log_files EXECUTE FUNCTION no_room()")
    return lambda: run("DROP FUNCTION no_room CASCADE")


def test_a_full_disk_is_a_clear_error_and_leaves_nothing_half_written(kept, backend):
    log, large = send(kept, "logs", TRIALS).json, TRIALS + b"B" * 100_000 + b",10,1\n"
    before, free = row_counts(kept), fill_the_disk(kept, backend)
    for path in ("logs", "reports", "jobs/report", f"logs/{log['id']}/versions"):
        reply = send(kept, path, large, headers={"Idempotency-Key": "once"})
        assert (reply.status_code, reply.json["code"]) == (507, "storage_full")
        assert "disk is full" in reply.json["detail"]
    pasted = kept.post("/", data={"text": large.decode()})
    assert (pasted.status_code, "A,100,4" in pasted.text) == (507, True)
    assert row_counts(kept) == before
    assert kept.get(f"/api/v1/logs/{log['id']}").json == log
    free()
    assert send(kept, f"logs/{log['id']}/versions", large, headers={"Idempotency-Key": "once"}).status_code == 201
