"""How a job in a webhook differs from one in a reply."""

# These can be large, and the receiver of a webhook sent them itself.
LEFT_OUT_OF_EVENTS = ("options", "uncertainty", "changes", "webhook_url")
