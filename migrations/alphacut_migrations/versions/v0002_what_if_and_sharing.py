"""Changes, batches, labels, fair sharing, pieces, roles, audit, and the check of a job's status.

`jobs` is only added to. SQLite would rebuild it by dropping it, which would delete every round.
"""

from collections import defaultdict

import orjson
import sqlalchemy as sa
from alembic import op

from alphacut_schemas.api.job_labels import labels_of

revision = "0002"
down_revision = "0001"

_KNOWN = "('queued', 'running', 'awaiting_feedback', 'succeeded', 'failed', 'cancelled')"
_FORBIDDEN_MOVE = """
    NEW.status <> OLD.status AND OLD.status || '>' || NEW.status NOT IN (
        'queued>running', 'queued>cancelled',
        'running>queued', 'running>awaiting_feedback', 'running>succeeded', 'running>failed',
        'running>cancelled',
        'awaiting_feedback>queued', 'awaiting_feedback>succeeded', 'awaiting_feedback>cancelled'
    )
"""
_REFUSAL = "A job cannot take this status."
_PAGE = 200


def upgrade() -> None:
    _add_batches()
    _extend_jobs()
    _check_statuses()
    _add_round_inputs()
    _add_work_in_hand()
    _add_roles_and_audit()
    _extend_webhooks()
    _add_labels()
    _describe_stored_jobs()


def _of_job() -> sa.Column[str]:
    link = sa.ForeignKey("jobs.id", ondelete="CASCADE")
    return sa.Column("job_id", sa.Text(), link, primary_key=True)


def _add_batches() -> None:
    op.create_table(
        "batches",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("tenant", sa.Text(), nullable=False),
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("total", sa.Integer(), nullable=False),
        sa.Column("ended", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("name", sa.JSON()),
        sa.Column("webhook_url", sa.Text()),
        sa.Column("metadata", sa.JSON()),
        sa.ForeignKeyConstraint(["problem_id"], ["problems.id"], name="fk_batches_problem_id"),
        sa.PrimaryKeyConstraint("id", name="pk_batches"),
    )
    op.create_index("batches_by_tenant", "batches", ["tenant", "id"])
    op.create_index("batches_by_problem", "batches", ["problem_id"])


def _extend_jobs() -> None:
    op.execute(
        "ALTER TABLE jobs ADD COLUMN batch_id TEXT"
        " CONSTRAINT fk_jobs_batch_id REFERENCES batches (id)"
    )
    for column in (
        sa.Column("from_job", sa.Text()),
        sa.Column("from_job_round", sa.Integer()),
        sa.Column("simulate", sa.Integer()),
        sa.Column("known_long", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("stopping", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("name", sa.JSON()),
        sa.Column("problem_name", sa.JSON()),
        sa.Column("author", sa.JSON()),
        sa.Column("best_so_far", sa.JSON()),
        sa.Column("objectives", sa.JSON()),
        sa.Column("hold_rate", sa.Double()),
        sa.Column("changes", sa.JSON()),
    ):
        op.add_column("jobs", column)
    turn = ["status", "tenant", sa.literal_column("priority DESC"), "queued_at"]
    op.create_index("jobs_in_tenant_turn", "jobs", turn)  # type: ignore[arg-type]
    for name, columns, condition in (
        ("jobs_by_batch", ["batch_id", "id"], "batch_id IS NOT NULL"),
        ("jobs_by_source", ["from_job", "id"], "from_job IS NOT NULL"),
        ("jobs_revised", ["status", "queued_at"], "round > 0 AND status = 'queued'"),
    ):
        where = sa.text(condition)
        op.create_index(name, "jobs", columns, sqlite_where=where, postgresql_where=where)
    op.create_table(
        "turns",
        sa.Column("tenant", sa.Text(), nullable=False),
        sa.Column("due_at", sa.Double(), nullable=False),
        sa.PrimaryKeyConstraint("tenant", name="pk_turns"),
    )


def _check_statuses() -> None:
    if op.get_bind().dialect.name == "sqlite":
        refuse = f"BEGIN SELECT RAISE(ABORT, '{_REFUSAL}'); END"
        op.execute(
            "CREATE TRIGGER jobs_status_known BEFORE INSERT ON jobs"
            f" WHEN NEW.status NOT IN {_KNOWN} {refuse}"
        )
    else:
        op.execute(f"ALTER TABLE jobs ADD CONSTRAINT jobs_status_known CHECK (status IN {_KNOWN})")
        op.execute(
            "CREATE FUNCTION refuse_job_status() RETURNS trigger LANGUAGE plpgsql AS"
            f" $$ BEGIN RAISE check_violation USING MESSAGE = '{_REFUSAL}'; END $$"
        )
        refuse = "EXECUTE FUNCTION refuse_job_status()"
    op.execute(
        "CREATE TRIGGER jobs_status_moves BEFORE UPDATE OF status ON jobs"
        f" FOR EACH ROW WHEN ({_FORBIDDEN_MOVE}) {refuse}"
    )


def _add_round_inputs() -> None:
    op.create_table(
        "round_inputs",
        _of_job(),
        sa.Column("number", sa.Integer(), primary_key=True),
        sa.Column("uncertainty", sa.JSON()),
        sa.Column("changes", sa.JSON()),
    )
    op.execute(
        "INSERT INTO round_inputs (job_id, number, uncertainty)"
        " SELECT job_id, number, uncertainty FROM rounds JOIN jobs ON jobs.id = job_id"
        " WHERE uncertainty IS NOT NULL"
    )


def _add_work_in_hand() -> None:
    op.create_table(
        "interim_results",
        _of_job(),
        sa.Column("outcome", sa.Text(), nullable=False),
        sa.Column("message", sa.JSON(), nullable=False),
        sa.Column("summary", sa.LargeBinary(), nullable=False),
        sa.Column("vectors", sa.LargeBinary()),
    )
    op.create_table(
        "piece_sets",
        _of_job(),
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("content", sa.LargeBinary(), nullable=False),
    )
    op.create_table(
        "pieces",
        _of_job(),
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("set_digest", sa.Text(), nullable=False),
        sa.Column("tenant", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.Column("ends_at", sa.Double(), nullable=False),
        sa.Column("lease", sa.Text()),
        sa.Column("lease_until", sa.Double()),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("answer", sa.LargeBinary()),
    )
    op.create_index("pieces_in_turn", "pieces", ["state", "tenant", "job_id", "position"])


def _add_roles_and_audit() -> None:
    # Keys made before there were roles could do everything, and still can.
    op.add_column("api_keys", sa.Column("role", sa.Text(), nullable=False, server_default="admin"))
    op.add_column("api_keys", sa.Column("expires_at", sa.DateTime(timezone=True)))
    op.create_table(
        "audit_events",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("tenant", sa.Text(), nullable=False),
        sa.Column("at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("actor", sa.Text()),
        sa.Column("key_id", sa.Text()),
        sa.Column("role", sa.Text()),
        sa.Column("request_id", sa.Text()),
        sa.Column("job_id", sa.Text()),
        sa.Column("problem_id", sa.Text()),
        sa.Column("batch_id", sa.Text()),
        sa.Column("details", sa.JSON(), nullable=False),
        sa.Column("snapshot", sa.LargeBinary()),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_audit_events")),
    )
    op.create_index("audit_events_by_tenant", "audit_events", ["tenant", "id"])
    op.create_index("audit_events_by_job", "audit_events", ["job_id", "tenant", "id"])


def _extend_webhooks() -> None:
    op.add_column("webhook_secrets", sa.Column("previous", sa.Text()))
    op.add_column("webhook_secrets", sa.Column("previous_until", sa.DateTime(timezone=True)))
    with op.batch_alter_table("outbox") as outbox:
        outbox.alter_column("job_id", existing_type=sa.Text(), nullable=True)
        outbox.add_column(sa.Column("batch_id", sa.Text()))


def _add_labels() -> None:
    op.create_table("job_labels", _of_job(), sa.Column("label", sa.BigInteger(), primary_key=True))
    op.create_index("jobs_by_label", "job_labels", ["label", "job_id"])


def _table(name: str, plain: str, json: str) -> sa.TableClause:
    columns = [sa.column(column, sa.JSON(none_as_null=True)) for column in json.split()]
    return sa.table(name, *map(sa.column, plain.split()), *columns)


_jobs = _table(
    "jobs", "id tenant problem_id round", "origin decision metadata author problem_name objectives"
)
_rounds = _table("rounds", "job_id number summary", "origin")
_problems = _table("problems", "id", "summary")
_labels = _table("job_labels", "job_id label", "")


def _describe_stored_jobs() -> None:
    """Give the jobs that are there their names, objective values and labels."""
    connection, after = op.get_bind(), ""
    with_problem = _jobs.join(_problems, _problems.c.id == _jobs.c.problem_id)
    page = sa.select(_jobs, _problems.c.summary).select_from(with_problem).order_by(_jobs.c.id)
    describe = sa.update(_jobs).where(_jobs.c.id == sa.bindparam("job_id"))
    while jobs := connection.execute(page.where(_jobs.c.id > after).limit(_PAGE)).all():
        after = jobs[-1].id
        authors = _authors_of_rounds([job.id for job in jobs])
        described, labels = [], []
        for job in jobs:
            asked = [*authors[job.id], job.origin.get("author")]
            name = job.summary.get("name")
            names = {"author": asked[0], "problem_name": name}
            described.append({"job_id": job.id, **names, "objectives": _values(job)})
            everyone = [*asked, (job.decision or {}).get("author")]
            found = labels_of(job.tenant, None, name, everyone, job.metadata)
            labels += [{"job_id": job.id, "label": label} for label in found]
        connection.execute(describe, described)
        if labels:
            connection.execute(sa.insert(_labels), labels)


def _authors_of_rounds(job_ids: list[str]) -> dict[str, list[str | None]]:
    query = sa.select(_rounds.c.job_id, _rounds.c.origin).where(_rounds.c.job_id.in_(job_ids))
    authors = defaultdict(list)
    for job_id, origin in op.get_bind().execute(query.order_by(_rounds.c.number)):
        authors[job_id].append(origin.get("author"))
    return authors


def _values(job: sa.Row) -> object:  # type: ignore[type-arg]
    number = job.decision["round"] if job.decision else job.round
    query = sa.select(_rounds.c.summary).filter_by(job_id=job.id, number=number)
    if (summary := op.get_bind().scalar(query)) is None:
        return None
    result = orjson.loads(summary)
    plan = job.decision["plan"] if job.decision else result["recommended"]
    return None if plan is None else result["plans"][plan].get("objectives")
