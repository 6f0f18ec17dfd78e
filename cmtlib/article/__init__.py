"""What a notebook needs: its ledger, the printed values, the paper's examples, plots and style."""

from ..moved import forward

forward(globals(), __name__)
