"""The settings in params.yaml, one module a section.

The sections are separate modules so that editing one reruns only the stages that import it.
"""
