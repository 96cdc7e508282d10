"""Small CSS codes, and the test of success by brute force."""

import itertools

import numpy as np

from tbfsearch import load_code


def hypergraph_product(a, b):
    """(hx, hz)."""
    (ma, na), (mb, nb) = a.shape, b.shape
    hx = np.hstack([np.kron(a, np.eye(nb)), np.kron(np.eye(ma), b.T)])
    hz = np.hstack([np.kron(np.eye(na), b), np.kron(a.T, np.eye(mb))])
    return hx.astype(np.uint8), hz.astype(np.uint8)


def surface_code(distance):
    """With columns of weights 1 and 2."""
    chain = np.eye(distance - 1, distance) + np.eye(distance - 1, distance, 1)
    hx, hz = hypergraph_product(chain, chain)
    return load_code(hz, stabilisers=hx)


def all_words(n, weights):
    supports = [ones for weight in weights for ones in itertools.combinations(range(n), weight)]
    return np.array([np.bincount(np.array(ones, int), minlength=n) for ones in supports], np.uint8)


def is_stabiliser(code, words):
    """By listing every sum of rows."""
    rows = code.stabilisers.matrix()
    sums = {bytes(word) for word in all_words(len(rows), range(len(rows) + 1)) @ rows % 2}
    return np.array([bytes(word) in sums for word in words])
