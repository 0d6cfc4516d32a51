"""Real people, and known changes to their takes: what the judge is measured on."""

from pathlib import Path

#: The judge as it is when it is trained without d* and d#. `./run fit FOLDER --without-eigenspaces` writes it.
BLIND_WEIGHTS_FILE = Path(__file__).with_name("without_eigenspaces.npz")
