"""Running a workspace unattended: DVC, locks, progress and gates."""
