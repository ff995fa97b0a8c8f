import numpy as np
from pytest import approx

from experiments import inertia_laws
from tests.formulas.sources import TONNE


def test_the_envelopes_are_boussirons():
    site, at = inertia_laws.roche_guyon(), np.linspace(0, 0.5, 101)
    for name, printed in [("Type I", 1670), ("Type II", 781), ("Type III", 1535)]:
        assert inertia_laws.his_envelope(site, name, at).max() / TONNE == approx(printed, rel=0.01)
