"""Writes the binary fixtures with NumPy and SciPy, as writers independent of our readers."""
import numpy as np
import scipy.io
import scipy.sparse

C = np.array([[4, 1.25, 0], [1.25, 3.5, -0.75], [0, -0.75, 2.25]])
A = np.array([[1, 2, 3], [-1, 0, 1]], dtype=np.int16)
b = np.array([4.5, 0])
X = np.array([[1, 2], [2, 5], [3, 5], [6, 4]], dtype=float)

scipy.io.savemat("dense.mat", {"title": "text", "Sigma": C, "s": 2, "notes": {"a": 1}})
scipy.io.savemat("compressed.mat", {"C": C, "D": np.eye(3), "A": A, "b": b, "X": X, "Z": C * 1j,
                                    "L": np.tril(C)}, do_compression=True)
scipy.io.savemat("sparse.mat", {"C": scipy.sparse.csc_matrix(C), "A": scipy.sparse.csc_matrix(A * 1.0), "b": b})
scipy.io.savemat("single.mat", {"C": C.astype(np.float32)})
scipy.io.mmwrite("array.mtx", C)
scipy.io.mmwrite("coordinate.mtx", scipy.sparse.coo_matrix(C))
np.save("c.npy", C)
np.save("big_endian_single.npy", C.astype(">f4"))
np.save("flat.npy", C.ravel())
np.save("fortran.npy", np.asfortranarray(X))
np.savez_compressed("arrays.npz", cov=C, A=A, b=b)
scipy.sparse.save_npz("scipy.npz", scipy.sparse.csr_matrix(C))
