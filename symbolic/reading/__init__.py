"""Reading plain and LaTeX formulas against declared names. A user's text is never run as Python."""

from symbolic.reading.notation import Name, Notation
from symbolic.reading.reader import read, read_definition
from symbolic.reading.statements import read_statements
from symbolic.reading.tree import Formula, Node

__all__ = ["Formula", "Name", "Node", "Notation", "read", "read_definition", "read_statements"]
