"""The questions, a folder for each.

`request.py` declares a question's options and help. It imports nothing heavy, so that `--help` is
instant. `answer.py` has its rows, its check and its chart, as the object `QUESTION`.
"""
