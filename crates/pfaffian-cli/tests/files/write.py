"""Writes the files beside it with NumPy and SciPy, as writers independent of our readers."""

import numpy as np
from scipy import io, sparse

a = np.array([[2, 0, 0, -1], [3, 5, 0, 0], [0, 7, 1, 0], [0, 0, 4, 6]])
z = a + 1j * np.triu(a.T, 1)

np.savez("one.npz", a)
np.savez_compressed("several.npz", a=np.asfortranarray(a * 1.0), z=z, n=4, note="text")
for form in ["csr", "csc", "coo", "dia"]:
    sparse.save_npz(f"{form}.npz", sparse.coo_array(a).asformat(form), compressed=form != "csr")
sparse.save_npz("bsr.npz", sparse.bsr_matrix(z, blocksize=(2, 1)))

io.savemat("one.mat", {"n": 4, "a": a * 1.0, "note": "text", "v": [1, 2, 3]})
several = {"a": a.astype("i2"), "z": z.astype("c8"), "s": sparse.csc_array(a * 1.0)}
several |= {"sz": sparse.csc_array(z), "record": {"a": a.T}}
io.savemat("several.mat", several, do_compression=True)
io.savemat("old.mat", {"a": a * 1.0}, format="4")
