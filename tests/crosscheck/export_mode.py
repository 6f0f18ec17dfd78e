"""Export a cavity mode from Meep for `cmtlib mode`. Copy `export`; the rest is two examples.

Usage: python export_mode.py FOLDER. Lengths are in µm.
"""

import sys
from pathlib import Path

import meep as mp
import numpy as np

PERIODS = 20  # over which the field is gathered


def export(path, sim, box, frequency, n2_cm2_per_MW, **numbers):
    """Save the mode that rings in `sim`, once the sources are off and other modes have died.

    `box` is clear of the PML. `n2_cm2_per_MW` maps the permittivity to n₂. The `numbers` are Q,
    and the ports' shares.
    """
    components = {"Ex": mp.Ex, "Ey": mp.Ey, "Ez": mp.Ez}
    dft = sim.add_dft_fields(list(components.values()), [frequency], where=box)
    sim.run(until=PERIODS / frequency)
    x, y, z, _ = sim.get_array_metadata(dft_cell=dft)
    fields = {name: sim.get_dft_array(dft, each, 0) for name, each in components.items()}
    # Without the frequency, a dispersive material gives its permittivity at infinity.
    epsilon = sim.get_array(component=mp.Dielectric, vol=box, frequency=frequency).real
    np.savez_compressed(
        path,
        x_um=x,
        y_um=y,
        z_um=z,
        permittivity=epsilon.astype(np.float32),
        n2_cm2_per_MW=n2_cm2_per_MW(epsilon),
        wavelength_nm=1000 / frequency,
        # A component that a 2D run does not have comes with the shape ().
        **{name: each.astype(np.complex64) for name, each in fields.items() if each.ndim},
        **numbers,
    )


def ring_down(path, geometry, size, source, frequency, width, resolution, symmetries=()):
    """Find the sharpest mode near a frequency, excite it alone, and export it."""
    component, place = source

    def excited(centre, width):
        pulse = mp.GaussianSource(centre, fwidth=width)
        return mp.Simulation(
            cell_size=mp.Vector3(*(side and side + 1 for side in size)),
            boundary_layers=[mp.PML(0.5)],
            geometry=geometry,
            sources=[mp.Source(pulse, component, center=place)],
            symmetries=list(symmetries),
            resolution=resolution,
        )

    probe = mp.Harminv(component, place, frequency, width)
    excited(frequency, width).run(mp.after_sources(probe), until_after_sources=100)
    mode = max(probe.modes, key=lambda each: each.Q * (abs(each.freq - frequency) < width / 2))
    sim = excited(mode.freq, width / 3)
    sim.run(until_after_sources=20)
    box = mp.Volume(center=mp.Vector3(), size=mp.Vector3(*size))
    shares = {"share_in": 0.4, "share_out": 0.4}  # as an example: these cavities have no guide
    export(path, sim, box, mode.freq, lambda eps: 4.8e-8 * (eps > 6), Q=mode.Q, **shares)


def main(folder, resolution=24):
    """A dispersive disk in 2D, and a sphere in 3D. In both, E crosses the surface."""
    mp.verbosity(0)
    folder.mkdir(parents=True, exist_ok=True)
    bound = mp.LorentzianSusceptibility(frequency=1.5, gamma=0, sigma=6.5)
    disk = mp.Cylinder(0.6, material=mp.Medium(epsilon=4, E_susceptibilities=[bound]))
    source = mp.Hz, mp.Vector3(0.45)
    ring_down(folder / "disk.npz", [disk], (2.6, 2.6, 0), source, 0.66, 0.1, resolution)
    sphere = mp.Sphere(0.45, material=mp.Medium(index=3.5))
    source, mirrors = (mp.Ex, mp.Vector3(0.35)), [mp.Mirror(mp.Y), mp.Mirror(mp.Z)]
    size = 1.7, 1.7, 1.7
    ring_down(folder / "sphere.npz", [sphere], size, source, 0.68, 0.1, resolution, mirrors)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
