"""What every part uses: units, the calendar, messages, progress and workers."""
