"""What the service answers, described for the OpenAPI document.

Replies are built as plain dictionaries, for speed. The contract test holds them to these shapes.
Later releases may add fields, so every shape allows more.
"""
