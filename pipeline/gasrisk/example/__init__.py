"""The example workspace: published figures, with what they lack simulated or invented."""
