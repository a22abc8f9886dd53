"""PRO-2BOX's own .OUT and .STA files."""
