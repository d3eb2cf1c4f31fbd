"""The rules that go by a column. Each is one class in one file, and one entry here."""

from evenpart.rules.base import UnitRule
from evenpart.rules.keep_apart import KeepApart
from evenpart.rules.keep_together import KeepTogether
from evenpart.rules.within import Within

# In the order in which they are imposed.
KINDS: dict[str, type[UnitRule]] = {kind.kind: kind for kind in (KeepTogether, Within, KeepApart)}
