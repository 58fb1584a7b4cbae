"""The audit trail: recording what was done and by whom, and finding it again."""
