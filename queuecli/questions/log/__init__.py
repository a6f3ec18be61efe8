"""What a recorded log shows, and what theory predicts for it."""
