"""Times Pymanopt on one problem, with derivatives written in NumPy; prints a JSON line for each solver.

The problem's arrays and the start are saved in FOLDER, so that Solvent can be given the same work.
"""
import argparse
import json
import pathlib
import time

import numpy as np
import pymanopt
import scipy.sparse
from pymanopt import manifolds, optimizers


def transposed(stack):
    return np.swapaxes(stack, -1, -2)


def of_eigenvalues(function, stack):
    values, vectors = np.linalg.eigh(stack)
    return (vectors * function(values)[..., None, :]) @ transposed(vectors)


def small():
    """tr(X'AX) on the Stiefel manifold of 100 x 3."""
    half = rng.standard_normal((100, 100))
    a = half + half.T
    start = np.linalg.qr(rng.standard_normal((100, 3)))[0]
    return manifolds.Stiefel(100, 3), {"a": a, "start": start}, lambda x: np.vdot(x, a @ x), {
        "euclidean_gradient": lambda x: 2 * a @ x, "euclidean_hessian": lambda x, v: 2 * a @ v}


def rotations():
    """1,000 rotations from 8,000 noisy relative ones."""
    count, pairs = 1000, 8000

    def nearest(stack):
        u, _, vt = np.linalg.svd(stack)
        u[:, :, 2] *= np.linalg.det(u @ vt)[:, None]
        return u @ vt

    truth, start = nearest(rng.standard_normal((count, 3, 3))), nearest(rng.standard_normal((count, 3, 3)))
    i = rng.integers(0, count, pairs)
    j = (i + rng.integers(1, count, pairs)) % count
    measured = nearest(transposed(truth[i]) @ truth[j] + 0.1 * rng.standard_normal((pairs, 3, 3)))
    at_i, at_j = (scipy.sparse.csr_matrix((np.ones(pairs), (end, np.arange(pairs))), (count, pairs)) for end in (i, j))

    def gradient(r):
        error = r[i] @ measured - r[j]
        return 2 * (at_i @ (error @ transposed(measured)).reshape(-1, 9) - at_j @ error.reshape(-1, 9)).reshape(r.shape)

    arrays = {"ends": np.stack([i, j]) + 0.0, "measured": measured, "start": start}
    return manifolds.SpecialOrthogonalGroup(3, k=count), arrays, lambda r: ((r[i] @ measured - r[j]) ** 2).sum(), {
        "euclidean_gradient": gradient, "euclidean_hessian": lambda r, v: gradient(v)}


def mean():
    """The Karcher mean of 100 positive definite matrices of order 10."""
    noise = rng.standard_normal((100, 10, 10))
    points = of_eigenvalues(np.exp, (noise + transposed(noise)) / 4)

    def whitened(x):
        root = np.linalg.cholesky(x)
        inverse = np.linalg.inv(root)
        return root, inverse @ points @ inverse.T

    def gradient(x):
        root, stack = whitened(x)
        return -2 * root @ of_eigenvalues(np.log, stack).sum(0) @ root.T

    return manifolds.SymmetricPositiveDefinite(10), {"points": points, "start": points.mean(0)}, \
        lambda x: (np.log(np.linalg.eigvalsh(whitened(x)[1])) ** 2).sum(), {"riemannian_gradient": gradient}


cases = {case.__name__: case for case in (small, rotations, mean)}
parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("case", choices=cases)
parser.add_argument("folder", type=pathlib.Path)
args = parser.parse_args()
rng = np.random.default_rng(0)
manifold, arrays, cost, derivatives = cases[args.case]()
for name, array in arrays.items():
    np.save(args.folder / name, array.reshape(len(array), -1))
wrap = pymanopt.function.numpy(manifold)
problem = pymanopt.Problem(manifold, wrap(cost), **{name: wrap(code) for name, code in derivatives.items()})
for name in ["ConjugateGradient"] + ["TrustRegions"] * ("euclidean_hessian" in derivatives):
    solver = getattr(optimizers, name)(verbosity=0, max_iterations=10000, min_gradient_norm=1e-5, max_time=60)
    began = time.perf_counter()
    ended = solver.run(problem, initial_point=arrays["start"])
    print(json.dumps({"solver": name, "value": float(ended.cost), "seconds": time.perf_counter() - began}), flush=True)
