"""What a process of the service runs on: settings, logs, the broker and the supervisor."""
