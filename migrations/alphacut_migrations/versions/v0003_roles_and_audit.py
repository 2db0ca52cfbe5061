"""Roles, keys that expire, the audit trail, rotated webhook secrets, and a batch's webhook."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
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
    op.add_column("webhook_secrets", sa.Column("previous", sa.Text()))
    op.add_column("webhook_secrets", sa.Column("previous_until", sa.DateTime(timezone=True)))
    with op.batch_alter_table("outbox") as outbox:
        outbox.alter_column("job_id", existing_type=sa.Text(), nullable=True)
        outbox.add_column(sa.Column("batch_id", sa.Text()))
