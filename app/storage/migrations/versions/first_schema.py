"""Logs with their versions and files, reports, jobs and draws."""

from typing import Any

import sqlalchemy as sa
from alembic import op
from sqlalchemy import Column, Double, Integer, LargeBinary, Text

revision = "0001"
down_revision = None


def _listed(table: str, *columns: Column[Any]) -> None:
    op.create_table(
        table,
        Column("position", Integer),
        Column("id", Text, nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("position", name=f"pk_{table}"),
        sa.UniqueConstraint("id", name=f"uq_{table}_id"),
    )


def _owner(table: str, owner: str, **more: Any) -> Column[Any]:
    return Column(owner, Text, sa.ForeignKey(f"{owner}s.id", ondelete="CASCADE", name=f"fk_{table}_{owner}"), **more)


def upgrade() -> None:
    _listed(
        "logs",
        Column("name", Text, nullable=False),
        Column("search", Text, nullable=False),
        Column("version", Integer, nullable=False),
    )
    op.create_table(
        "log_versions",
        _owner("log_versions", "log"),
        Column("version", Integer, autoincrement=False),
        Column("created_at", Double, nullable=False),
        Column("kind", Text),
        Column("failures", sa.BigInteger),
        Column("options", Text, nullable=False),
        Column("files", Text, nullable=False),
        Column("idempotency_key", Text),
        Column("fingerprint", Text),
        Column("rows_kept", Integer),
        Column("rows_added", LargeBinary),
        sa.PrimaryKeyConstraint("log", "version", name="pk_log_versions"),
        sa.UniqueConstraint("log", "idempotency_key", name="uq_log_versions_log_idempotency_key"),
    )
    op.create_table(
        "log_files",
        _owner("log_files", "log"),
        Column("version", Integer, autoincrement=False),
        Column("number", Integer, autoincrement=False),
        Column("name", Text, nullable=False),
        Column("content", LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("log", "version", "number", name="pk_log_files"),
    )
    _listed(
        "reports",
        _owner("reports", "log", nullable=False),
        Column("version", Integer, nullable=False),
        Column("created_at", Double, nullable=False),
        *(Column(name, Text, nullable=False) for name in ("name", "search", "verdict", "options", "draws", "document")),
    )
    _listed(
        "jobs",
        Column("analysis", Text, nullable=False),
        _owner("jobs", "log"),
        Column("version", Integer),
        Column("created_at", Double, nullable=False),
        Column("finished_at", Double),
        Column("status", Text, nullable=False),
        Column("stage", Text),
        Column("progress", Double, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("claim", Text),
        Column("lease_ends", Double),
        _owner("jobs", "report"),
        Column("draws", Text, nullable=False),
        Column("problem", Text),
        Column("request", Text, nullable=False),
        Column("result", Text),
    )
    op.create_table(
        "draws",
        Column("position", Integer),
        _owner("draws", "report"),
        _owner("draws", "job"),
        Column("content", LargeBinary, nullable=False),
        sa.PrimaryKeyConstraint("position", name="pk_draws"),
    )
    for table, columns in {"reports": ["log"], "jobs": ["log", "status", "report"], "draws": ["report", "job"]}.items():
        for column in columns:
            op.create_index(f"ix_{table}_{column}", table, [column])
