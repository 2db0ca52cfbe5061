"""What a change may set, beside coefficients. It stands apart so that commands start quickly."""

CHANGE_FIELDS = {
    "constraints": ("rhs", "sense", "tolerance"),
    "objectives": ("constant", "sense"),
    "variables": ("lower", "upper", "type"),
}
