"""The modelling layer: variables, expressions and constraints that become a `Problem`.

terms, rows              the sparse data behind a scalar and a vector expression
operands                 numbers and arrays as users give them, checked
expression               the operators that all expressions share
scalars, vectors         the expressions that users hold, and their arithmetic
constraints              what a comparison makes
tables, names, numbering a model's record of its variables and rows
model, layout            Model, and what a result remembers of it
callers                  the two cases where an answer depends on who asks
"""

from .constraints import Constraint, VectorConstraint
from .model import Model
from .scalars import LinearExpr, QuadraticExpr, Variable
from .vectors import LinearVector, QuadraticVector, VariableVector, quicksum

__all__ = [
    "Constraint",
    "LinearExpr",
    "LinearVector",
    "Model",
    "QuadraticExpr",
    "QuadraticVector",
    "Variable",
    "VariableVector",
    "VectorConstraint",
    "quicksum",
]
