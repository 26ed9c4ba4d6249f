"""Terminal tables, figures and pages."""

import logging

# Before any module here imports matplotlib, which copes with a read-only home but says so loudly.
logging.getLogger("matplotlib").setLevel(logging.ERROR)
