"""The local pages: a thin face on a workspace, which computes nothing. See docs/workbench.md.

- ``server``: ``gasrisk open``, which serves the pages to this computer alone
- ``app``: the application, and what it refuses
- ``bench``: the workspace as the pages see and change it
- ``pages``: what every page shares
- ``files``: the page of the files
- ``raw_folder``: adding, moving and removing files, with a way back
- ``reading``: the page of one sheet's reading
- ``grid``: the sheet with its fields and marked rows, for that page
- ``questions``: the page of the errors and the questions
- ``settings``: the page of the settings
- ``form``: the settings' models as a form, in an engineer's units
- ``running``: the page of a run, and the results
- ``run_process``: a run in a process of its own
"""
