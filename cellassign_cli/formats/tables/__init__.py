"""Tables as people and vendors' tools write them, and their import in five stages.

`read`, `layout`, `columns`, `match` and `build` each import only from the stages before them, and
from `common`. `importer.py` runs them in that order.
"""
