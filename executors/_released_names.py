"""The names under which releases stored digests of this package's classes and task functions.

A digest knows such a class or function by its bare name, so it may move to any module. Releases up to 87d8193 put its
module in front, and run folders hold those digests. This table never changes, unless one of them is renamed.
"""

_BY_MODULE = {
    "codes._code": "Code",
    "codes._quantum": "QuantumCode",
    "decoding._cascade": "Cascade Stage",
    "decoding._rivals": "Gallager MinSum LayeredMinSum BeliefPropagation LayeredBeliefPropagation GradientDescent "
    "MomentumDescent Faid",
    "decoding._rule": "Rule",
    "decoding.energy._rule": "EnergyRule NodeClass",
    "decoding.serial._rule": "SerialRule SerialClass",
    "evaluators._channels": "BinarySymmetric Gaussian Measured",
    "evaluators._curve": "_brief_curve",
    "evaluators._direct": "_decode_batches _decode_range",
    "evaluators._exhaustive": "_decode_parts",
    "evaluators._orbits": "Orbits",
    "evaluators._stratified": "_sample",
    "evaluators.trapping._growth": "Problem Level _grow_part _goes_on",
    "evaluators.trapping._score": "trap_loss",
    "search._single": "OneByOne",
    "search._space": "Space TableSpace",
    "search.spaces._energy": "EnergySpace",
    "search.spaces._serial": "SerialSpace",
}
RELEASED_NAMES = {name: f"tbfsearch.{module}.{name}" for module, names in _BY_MODULE.items() for name in names.split()}
